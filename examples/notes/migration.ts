// Brings notes.db up to date. Versions 0 to 3 kept passwords and factors in the app's own tables,
// and version 4 leaves them to the accounts. A new app needs only `db.exec(SCHEMA)` from all this.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from 'libsql';
import type { Admin, ExistingUser } from 'passport-signin/accounts';
import { connect, SCHEMA } from './database.js';
import type { Settings } from './settings.js';

const VERSION = 4;
const BATCH = 500;

/** Version 0 had neither. */
const ADD_FACTORS = `
  ALTER TABLE users ADD COLUMN totp TEXT;
  CREATE TABLE passkeys (userId INTEGER, label TEXT, json TEXT);`;

// The counters are copied too, so that the ID of a user who was deleted stays unused.
const SET_OLD_TABLES_ASIDE = `
  ALTER TABLE users RENAME TO oldUsers;
  ALTER TABLE notes RENAME TO oldNotes;
  DROP INDEX notesByUser;
  ${SCHEMA}
  INSERT INTO sqlite_sequence
    SELECT lower(substr(name, 4)), seq FROM sqlite_sequence WHERE name IN ('oldUsers', 'oldNotes');
  INSERT INTO users SELECT id, coalesce(username, (
    SELECT substr(key, 7) FROM identities WHERE userId = id AND key GLOB 'email:*'
  )) FROM oldUsers;
  INSERT INTO notes SELECT id, userId, text, createdAt FROM oldNotes;
  DROP TABLE oldNotes;`;

const NEXT_OLD_USERS = `
  SELECT id, username, passwordHash, stamp, totp,
    (SELECT json_group_array(key) FROM identities WHERE userId = oldUsers.id) AS keys,
    (SELECT json_group_array(json_set(json, '$.device', label))
      FROM passkeys WHERE userId = oldUsers.id) AS passkeys
  FROM oldUsers WHERE id > ? ORDER BY id LIMIT ${BATCH}`;

interface OldUser {
  id: number;
  username: string | null;
  passwordHash: string | null;
  stamp: string;
  totp: string | null;
  /** Both are lists in JSON. */
  keys: string;
  passkeys: string;
}

type Provider = { name: string; keyPrefix: string };

/**
 * Call it before the app serves anyone. The old tables go only when every user has an account, so
 * after a crash the next start goes on where this one stopped.
 */
export async function migrate(
  db: Database,
  { accounts, providers }: { accounts: Admin<number>; providers: Provider[] },
  { dataDir, secret }: Settings,
): Promise<void> {
  const unlock = await lock(join(dataDir, 'migration.lock'));
  try {
    if (!upgradeTables(db)) return;
    for (let batch = oldUsersAfter(db, 0); batch[0]; batch = oldUsersAfter(db, batch.at(-1)!.id)) {
      const stored = await Promise.all(batch.map(({ id }) => accounts.find({ id })));
      const waiting = batch.filter((_user, index) => !stored[index]);
      const users = waiting.map((user) => existingUser(user, providers, secret));
      await accounts.add(users).catch((error: Error) => {
        throw explained(error, waiting);
      });
    }
    db.exec('PRAGMA secure_delete = ON'); // Otherwise the old hashes would linger in the file.
    atomically(db, () =>
      db.exec('DROP TABLE identities; DROP TABLE passkeys; DROP TABLE oldUsers'),
    );
    db.exec('PRAGMA secure_delete = OFF');
  } finally {
    unlock();
  }
}

/** Returns whether old users are waiting for their accounts. */
function upgradeTables(db: Database): boolean {
  const has = (table: string) =>
    db.prepare('SELECT 1 FROM sqlite_schema WHERE name = ?').all([table]).length > 0;
  db.exec('PRAGMA foreign_keys = OFF');
  try {
    return atomically(db, () => {
      const [row] = db.prepare('PRAGMA user_version').all() as { user_version: number }[];
      const version = row!.user_version;
      // A newer version may protect accounts in ways that this one would ignore.
      if (version > VERSION) throw new Error('notes.db needs a newer version of Notes.');
      if (version < VERSION) {
        if (has('users') && !has('passkeys')) db.exec(ADD_FACTORS);
        db.exec(has('users') ? SET_OLD_TABLES_ASIDE : SCHEMA);
        db.exec(`PRAGMA user_version = ${VERSION}`);
      }
      return has('oldUsers');
    });
  } finally {
    db.exec('PRAGMA foreign_keys = ON');
  }
}

function oldUsersAfter(db: Database, id: number): OldUser[] {
  return atomically(db, () => db.prepare(NEXT_OLD_USERS).all([id]) as OldUser[]);
}

function existingUser(user: OldUser, providers: Provider[], secret: Buffer): ExistingUser<number> {
  const { id, username, passwordHash, stamp } = user;
  const keys: string[] = JSON.parse(user.keys);
  const address = keys.find((key) => key.startsWith('email:'));
  // A provider that is switched off keeps its identities, for when it is switched on again.
  const identityOf = (key: string) => {
    const prefix = key.split(':')[0]!;
    return { key, provider: providers.find((it) => it.keyPrefix === prefix)?.name ?? prefix };
  };
  return {
    ...{ id, username, passwordHash, stamp }, // The stamp keeps the user signed in.
    email: address?.slice('email:'.length),
    identities: keys.filter((key) => key !== address).map(identityOf),
    passkeys: JSON.parse(user.passkeys),
    totpRecord: user.totp,
    totpSecret: secret,
  };
}

function explained(error: Error, batch: OldUser[]): Error {
  const [, index] = /index (\d+): "totpRecord" does not open/.exec(error.message) ?? [];
  if (!index) return error;
  const { id } = batch[Number(index)]!;
  return new Error(
    `The authenticator app of user ${id} was set up under another TOTP_SECRET, or SESSION_SECRET ` +
      'if that was not set. Put that value in TOTP_SECRET. If it is lost, turn their app off in ' +
      `notes.db: UPDATE oldUsers SET totp = NULL WHERE id = ${id}`,
  );
}

/** Lets one process migrate at a time. The system frees the lock of a process that is killed. */
async function lock(path: string): Promise<() => void> {
  const file = connect(path, 0);
  for (;;) {
    try {
      file.exec('BEGIN IMMEDIATE');
      return () => {
        file.exec('ROLLBACK');
        file.close();
      };
    } catch (error) {
      if ((error as { code?: string }).code !== 'SQLITE_BUSY') throw error;
      await sleep(50);
    }
  }
}

const atomically = <Result>(db: Database, work: () => Result): Result =>
  db.transaction(work).immediate();
