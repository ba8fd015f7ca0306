import { join } from 'node:path';
import { CACHE, exec, needFiles, PASSWORD } from './process.js';

const ROOT = join(CACHE, 'slapd');
const SLAPD = join(ROOT, 'usr/sbin/slapd');
const SUFFIX = 'dc=example,dc=com';

const person = (uid, parent) => `dn: uid=${uid},${parent}
objectClass: account
objectClass: simpleSecurityObject
uid: ${uid}
userPassword: ${PASSWORD}
`;

const ENTRIES = [
  `dn: ${SUFFIX}\nobjectClass: domain\ndc: example\n`,
  `dn: ou=people,${SUFFIX}\nobjectClass: organizationalUnit\nou: people\n`,
  person('reader', SUFFIX),
  person('ada', `ou=people,${SUFFIX}`),
  person('bob', `ou=people,${SUFFIX}`),
];

/** Starts OpenLDAP with the people `ada` and `bob`. Gives the guide's `env`. */
export async function startOpenLDAP(hook, server) {
  needFiles(hook, SLAPD);
  const { folder, port } = await server.prepare(hook);
  const settings = await server.write(
    'slapd.conf',
    `include ${ROOT}/etc/ldap/schema/core.schema
include ${ROOT}/etc/ldap/schema/cosine.schema
modulepath ${ROOT}/usr/lib/ldap
moduleload back_mdb.so
# As Active Directory does, take a name with no password for an anonymous visitor.
allow bind_anon_dn
database mdb
suffix ${SUFFIX}
directory ${folder}
access to attrs=userPassword by anonymous auth
access to * by users read
`,
  );
  const entries = await server.write('entries.ldif', ENTRIES.join('\n'));
  const libraries = ['x86_64', 'aarch64'].map((cpu) => `${ROOT}/usr/lib/${cpu}-linux-gnu`);
  const options = { env: { LD_LIBRARY_PATH: libraries.join(':') } };
  await exec(SLAPD, ['-T', 'add', '-f', settings, '-l', entries], options);
  const url = `ldap://127.0.0.1:${port}`;
  await server.start(SLAPD, ['-f', settings, '-h', url, '-d', 'none'], options);
  return { LDAP_URL: url, LDAP_READER: `uid=reader,${SUFFIX}`, LDAP_READER_PASSWORD: PASSWORD };
}
