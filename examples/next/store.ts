import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import connectSequelize from 'connect-session-sequelize';
import session, { type Store } from 'express-session';
import { Sequelize } from 'sequelize';

/** Sessions are in PostgreSQL when DATABASE_URL is set, and otherwise in a SQLite file. */
export async function openStore(): Promise<Store> {
  const { DATABASE_URL, SESSION_FILE = 'data/sessions.db' } = process.env;
  if (DATABASE_URL) {
    const db = new Sequelize(DATABASE_URL, { logging: false });
    const store = new (connectSequelize(session.Store))({ db });
    await db.sync();
    return store;
  }
  const { SqliteSessionStore } = await import('passport-signin/sqlite');
  mkdirSync(dirname(SESSION_FILE), { recursive: true });
  return new SqliteSessionStore(SESSION_FILE);
}
