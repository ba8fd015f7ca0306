// What the benchmarks of accounts share.
import { createHash } from 'node:crypto';
import { hashPassword } from '#signin';
import { checkSignedIn, cpuForEach, repeat, send } from './load.js';
import { runSQL } from './postgres.js';

export const PASSWORD = 'correct horse battery';

export const emailOf = (user) => `user${user}@mail.example`;

/** A different client for each number, so that no limit is reached. */
export const clientOf = (number) => `10.${number >> 16}.${(number >> 8) & 255}.${number & 255}`;

/** Stores users 0 to `count - 1`, each with a password, a provider's identity and a login. */
export async function fill(url, count) {
  const passwordHash = await hashPassword(PASSWORD, { cost: 4 });
  const now = Date.now();
  const users = `FROM (SELECT n, md5(n::text) AS id FROM generate_series(0, ${count - 1}) AS n
    ORDER BY md5(n::text) COLLATE "C") AS users`;
  const inserts = [
    `INSERT INTO signin_accounts
      (id, id_is_integer, sort_key, email, password_hash, stamp, stamp_is_imported, fields, created_at)
      SELECT id, 0, 's' || id, 'user' || n || '@mail.example', '${passwordHash}', id, 0, '{}', ${now} ${users}`,
    `INSERT INTO signin_identities (account_id, id, identity_key, key_hash, provider, created_at)
      SELECT id, id, 'github:' || n, id, 'github', ${now} ${users}`,
    `INSERT INTO signin_logins (account_id, id, started_at, last_seen_at, expires_at)
      SELECT id, id, ${now}, ${now}, ${now + 86_400_000} ${users}`,
  ];
  // This skips the checks of foreign keys, so that the tables can fill side by side.
  const quickly = "SET session_replication_role = replica; SET work_mem = '256MB'";
  await Promise.all(inserts.map((insert) => runSQL(url, quickly, insert)));
  // Otherwise PostgreSQL would do this by itself, in the middle of a round.
  await runSQL(url, 'VACUUM ANALYZE', 'CHECKPOINT');
}

/** Signs in at servers/accounts.js. Gives `{ id, email, cookie }`. */
export async function signIn(server, user) {
  const email = emailOf(user);
  const json = { username: email, password: PASSWORD };
  const reply = await send(`${server.url}/auth/sign-in`, { json, from: clientOf(user) });
  const id = createHash('md5').update(String(user)).digest('hex');
  checkSignedIn(reply, id);
  return { id, email, cookie: reply.cookie };
}

/** Does `work` for each item, ten at once. Gives the rate, and the server's CPU for each. */
export async function rateOf(server, items, work) {
  const began = performance.now();
  const cpu = await cpuForEach(server, items, work);
  return { cpu, perSecond: (1000 * items.length) / (performance.now() - began) };
}

export const signInAll = (server, users) =>
  repeat(users.length, 10, (index) => signIn(server, users[index]));

/** Asks for `/me` once for each visitor, who has a `cookie` or other `headers`. */
export const rateOfRequests = (server, visitors) =>
  rateOf(server, visitors, async ({ id, cookie, headers }) =>
    checkSignedIn(await send(`${server.url}/me`, { cookie, headers }), id),
  );
