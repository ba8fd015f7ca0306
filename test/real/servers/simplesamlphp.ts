import { join } from 'node:path';
import { keyWithCertificate } from '../../support/certificate.js';
import { needProgram } from '../../support/programs.js';
import { CACHE, needFiles, PASSWORD } from './process.js';

const PAGES = join(CACHE, 'simplesamlphp/usr/share/simplesamlphp/www');
const PERSISTENT = 'urn:oasis:names:tc:SAML:2.0:nameid-format:persistent';

const php = (name, value) =>
  `<?php $${name} = json_decode(<<<'JSON'\n${JSON.stringify(value)}\nJSON, true);`;

/**
 * Starts SimpleSAMLphp with the users `ada` and `bob`. It calls itself `localhost`, which is another
 * site than the apps' 127.0.0.1. Gives its `url`, the guide's `env`, and `register` for an app.
 */
export async function startSimpleSAMLphp(hook, server) {
  needFiles(hook, PAGES);
  const program = needProgram(hook, 'php');
  const { privateKey, certificate } = keyWithCertificate(hook);
  const { folder, port } = await server.prepare(hook);
  const url = `http://localhost:${port}`;
  const files = {
    'key.pem': privateKey,
    'certificate.pem': certificate,
    'config.php': php('config', {
      baseurlpath: `${url}/`,
      ...{ certdir: folder, metadatadir: folder, tempdir: folder },
      secretsalt: 'a salt for tests',
      timezone: 'UTC',
      'logging.handler': 'stderr',
      'enable.saml20-idp': true,
      'module.enable': { exampleauth: true },
      'session.phpsession.savepath': folder,
      'session.cookie.secure': false,
      'trusted.url.domains': [],
    }),
    'authsources.php': php('config', {
      people: {
        0: 'exampleauth:UserPass',
        [`ada:${PASSWORD}`]: { uid: ['id-of-ada'] },
        [`bob:${PASSWORD}`]: { uid: ['id-of-bob'] },
      },
    }),
    'saml20-idp-hosted.php': php('metadata', {
      [url]: {
        host: '__DEFAULT__',
        auth: 'people',
        privatekey: 'key.pem',
        certificate: 'certificate.pem',
      },
    }),
  };
  for (const [name, text] of Object.entries(files)) await server.write(name, text);
  // By default, PHP would not see a newly registered app at once.
  await server.start(
    program,
    ['-d', 'opcache.revalidate_freq=0', '-S', `127.0.0.1:${port}`, '-t', PAGES],
    {
      env: { SIMPLESAMLPHP_CONFIG_DIR: folder },
    },
  );

  return {
    url,
    env: {
      SAML_SIGN_IN_URL: `${url}/saml2/idp/SSOService.php`,
      SAML_LOGOUT_URL: `${url}/saml2/idp/SingleLogoutService.php`,
      SAML_CERTIFICATE: certificate,
    },
    /** Makes this the one app that the server knows, with the values of the guide's table. */
    register(origin, changes) {
      const app = {
        AssertionConsumerService: `${origin}/auth/saml/callback`,
        SingleLogoutService: `${origin}/auth/saml/logout`,
        NameIDFormat: PERSISTENT,
        authproc: [{ class: 'saml:AttributeNameID', attribute: 'uid', Format: PERSISTENT }],
        'sign.logout': true,
        ...changes,
      };
      return server.write(
        'saml20-sp-remote.php',
        php('metadata', { [`${origin}/auth/saml`]: app }),
      );
    },
  };
}
