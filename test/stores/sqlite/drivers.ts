import Database from 'better-sqlite3';
import Libsql from 'libsql';

const nodeSqlite = process.getBuiltinModule('node:sqlite');

/** Opens a database with each driver that this Node has. */
export const drivers = {
  'better-sqlite3': (path, options) => new Database(path, options),
  libsql: (path, { readonly } = {}) => new Libsql(readonly ? `file:${path}?mode=ro` : path),
  ...(nodeSqlite?.StatementSync.prototype.setReturnArrays && {
    'node:sqlite': (path, { readonly = false, readBigInts = false } = {}) =>
      new nodeSqlite.DatabaseSync(path, { readOnly: readonly, readBigInts }),
  }),
};
