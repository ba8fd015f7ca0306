import { generateKeyPairSync } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import Database from 'libsql';
import { Visitor } from '../../support/http.js';
import { CACHE, needFiles, PASSWORD } from './process.js';

const USR = join(CACHE, 'glewlwyd/usr');
const PROGRAM = join(USR, 'bin/glewlwyd');
const SCHEMA = join(USR, 'share/dbconfig-common/data/glewlwyd/install/sqlite3');

/** Starts Glewlwyd with the user `ada` and these clients. Gives its `issuer`, and `signedIn`. */
export async function startGlewlwyd(hook, server, clients) {
  needFiles(hook, PROGRAM, SCHEMA);
  const { folder, port, url } = await server.prepare(hook);
  const database = new Database(join(folder, 'glewlwyd.db'));
  database.exec(`PRAGMA synchronous = OFF; ${await readFile(SCHEMA, 'utf8')}`);
  database.close();
  const settings = await server.write(
    'glewlwyd.conf',
    `port = ${port}
bind_address = "127.0.0.1"
external_url = "${url}"
login_url = "login.html"
api_prefix = "api"
log_mode = "console"
log_level = "WARNING"
cookie_secure = 0
admin_scope = "g_admin"
profile_scope = "g_profile"
hash_algorithm = "SHA512"
user_module_path = "${USR}/lib/glewlwyd/user"
client_module_path = "${USR}/lib/glewlwyd/client"
user_auth_scheme_module_path = "${USR}/lib/glewlwyd/scheme"
plugin_module_path = "${USR}/lib/glewlwyd/plugin"
database = { type = "sqlite3"; path = "${folder}/glewlwyd.db"; };
`,
  );
  await server.start(PROGRAM, ['--config-file', settings]);

  /** Gives a visitor who is signed in. Their `call` throws if the API refuses. */
  async function signedIn(username = 'ada', password = PASSWORD) {
    const visitor = new Visitor(url);
    visitor.call = async (method, path, json) => {
      const reply = await visitor.request(`/api${path}`, { method, json });
      if (reply.status !== 200) throw new Error(`Glewlwyd refused ${path}: ${reply.text}`);
      return reply.json;
    };
    await visitor.call('POST', '/auth/', { username, password });
    return visitor;
  }

  // The schema comes with this administrator.
  const admin = await signedIn('admin', 'password');
  const issuer = `${url}/api/oidc`;
  const plugin = { module: 'oidc', name: 'oidc', parameters: parametersFor(issuer) };
  await admin.call('POST', '/mod/plugin/', plugin);
  await admin.call('POST', '/user/', { username: 'ada', password: PASSWORD, scope: ['openid'] });
  const usual = { confidential: true, authorization_type: ['code', 'refresh_token'], scope: [] };
  for (const client of clients) await admin.call('POST', '/client/', { ...usual, ...client });
  return { issuer, signedIn };
}

function parametersFor(issuer) {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const key = { ...privateKey.export({ format: 'jwk' }), kid: 'one', alg: 'RS256' };
  return {
    iss: issuer,
    'jwks-private': JSON.stringify({ keys: [key] }),
    'default-kid': 'one',
    'jwks-show': true,
    'access-token-duration': 600,
    'refresh-token-duration': 600,
    'code-duration': 600,
    'refresh-token-rolling': false,
    'refresh-token-one-use': 'always',
    'allow-non-oidc': false,
    'auth-type-code-enabled': true,
    'auth-type-refresh-enabled': true,
    'subject-type': 'public',
    'allowed-scope': ['openid'],
    'pkce-allowed': true,
    'introspection-revocation-allowed': true,
    'introspection-revocation-allow-target-client': true,
    'session-management-allowed': true,
    'session-cookie-name': 'GLEWLWYD2_OIDC_SID',
    'session-cookie-expiration': 600,
    'request-parameter-allow': true,
    'request-maximum-exp': 3600,
    'client-jwks-parameter': 'jwks',
    'oauth-par-allowed': true,
    'oauth-par-duration': 90,
    'oauth-par-request_uri-prefix': 'urn:ietf:params:oauth:request_uri:',
  };
}
