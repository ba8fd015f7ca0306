import { betterAuth } from 'better-auth';
import { getMigrations } from 'better-auth/db/migration';
import { SECRET } from './app.js';
import { openDatabase } from './sqlite.js';

// Passwords only prepare what is measured, so they need no hashing.
const password = { hash: async (text) => text, verify: async (it) => it.hash === it.password };

/** Better Auth on a new SQLite file. */
export async function betterAuthOn(file, more) {
  const options = {
    database: openDatabase(file),
    secret: SECRET,
    baseURL: 'http://127.0.0.1',
    telemetry: { enabled: false },
    emailAndPassword: { enabled: true, password },
    ...more,
  };
  await (await getMigrations(options)).runMigrations();
  return betterAuth(options);
}
