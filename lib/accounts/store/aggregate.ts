// Loads and saves accounts together with their lists.
import type { UserId } from '../../core/users.js';
import { compact } from '../../core/values.js';
import { placeholders, query, type Job, type Row, type Value } from './sql.js';
import type { Values } from './table.js';
import { ACCOUNTS, idOf, LISTS, type List } from './tables.js';
import { Clash, type Account, type AccountLists, type AccountRow } from './types.js';
import type { NewAccount } from './types.js';

/** How many accounts one statement names. */
const BATCH = 500;

export const SELECT_ACCOUNTS = `SELECT ${ACCOUNTS.selection} FROM signin_accounts`;

export const accountRowOf = (row: Row): AccountRow => ACCOUNTS.read(row) as unknown as AccountRow;

const emptyLists = (): AccountLists => ({
  identities: [],
  passkeys: [],
  logins: [],
  accessTokens: [],
  authorizationCodes: [],
  apiKeys: [],
});

/** Loads the accounts that match the clause, with one query for each list. */
export function* load(clause: string, ...values: Value[]): Job<Account[]> {
  const rows = yield* query(`${SELECT_ACCOUNTS} ${clause}`, ...values);
  const accounts = rows.map((row): Account => ({ ...accountRowOf(row), ...emptyLists() }));
  for (const batch of batchesOf(accounts)) {
    const byId = new Map(batch.map((account) => [String(account.id), account]));
    for (const { field, table, key, order } of LISTS) {
      const sql = `SELECT account_id, ${table.selection} FROM ${table.name}
        WHERE account_id IN (${placeholders(byId.size)}) ORDER BY account_id, ${order}, ${key}`;
      for (const row of yield* query(sql, ...byId.keys())) {
        const account = byId.get(String(row[0]));
        const entry = table.read(row, 1);
        if (field === 'passkeys') entry.userId = account?.id;
        (account?.[field] as object[]).push(entry);
      }
    }
  }
  return accounts;
}

export function* insert(all: NewAccount[]): Job<void> {
  const defaults = { isStampImported: false, fields: {}, ...emptyLists() };
  // Rows go in faster in the order of their keys.
  const sorted = all.toSorted((one, other) => (String(one.id) < String(other.id) ? -1 : 1));
  for (const given of batchesOf(sorted)) {
    const batch = given.map((account) => ({ ...defaults, ...compact(account) }) as Account);
    const rows = batch.map((account) => ACCOUNTS.valuesOf(account));
    // A taken ID is reported before any other clash, since the caller must then leave that user be.
    const ids = batch.map(({ id }) => idOf(id));
    if ((yield* idsWith('id', ids)).length > 0) throw new Clash('id');
    yield* checkUsernames(batch);
    yield* ACCOUNTS.insert(rows);
    for (const list of LISTS) {
      yield* list.table.insert(batch.flatMap((account) => rowsOf(list, account)));
    }
  }
}

/** Writes the difference. The caller holds the lock on the account's row. */
export function* save(before: Account, after: Account): Job<void> {
  const values = ACCOUNTS.valuesOf(after);
  const isRenamed = after.username !== before.username || after.usernameKey !== before.usernameKey;
  if (isRenamed) yield* checkUsernames([after]);
  yield* ACCOUNTS.update({ id: idOf(before.id) }, ACCOUNTS.valuesOf(before), values);
  for (const list of LISTS) yield* saveList(list, before, after);
}

/** It does not rely on the foreign keys, which an app can turn off on SQLite. */
export function* remove(id: UserId): Job<void> {
  for (const { table } of LISTS.toReversed()) {
    yield* query(`DELETE FROM ${table.name} WHERE account_id = ?`, idOf(id));
  }
  yield* query('DELETE FROM signin_accounts WHERE id = ?', idOf(id));
}

function* saveList(list: List, before: Account, after: Account): Job<void> {
  const { table, key } = list;
  const id = idOf(before.id);
  const unmatched = new Map(rowsOf(list, before).map((row) => [row[key] ?? null, row]));
  const kept: [Values, Values][] = [];
  const added: Values[] = [];
  for (const row of rowsOf(list, after)) {
    const old = unmatched.get(row[key] ?? null);
    unmatched.delete(row[key] ?? null);
    if (old) kept.push([old, row]);
    else added.push(row);
  }

  for (const keys of batchesOf([...unmatched.keys()])) {
    const where = `account_id = ? AND ${key} IN (${placeholders(keys.length)})`;
    yield* query(`DELETE FROM ${table.name} WHERE ${where}`, id, ...keys);
  }
  for (const [old, row] of kept) {
    yield* table.update({ account_id: id, [key]: row[key] ?? null }, old, row);
  }
  yield* table.insert(added);
}

function rowsOf({ field, table }: List, account: Account): Values[] {
  return account[field].map((entry) => ({
    account_id: idOf(account.id),
    ...table.valuesOf(entry),
  }));
}

/** The unique constraint covers only new names. This keeps them apart from imported ones too. */
function* checkUsernames(accounts: Account[]): Job<void> {
  const keys = accounts.flatMap((it) => (it.isUsernameImported ? [] : (it.usernameKey ?? [])));
  const own = new Set(accounts.map(({ id }) => String(id)));
  if ((yield* idsWith('username_key', keys)).some((id) => !own.has(id)))
    throw new Clash('username');
}

function* idsWith(column: string, values: Value[]): Job<string[]> {
  if (values.length === 0) return [];
  const sql = `SELECT id FROM signin_accounts WHERE ${column} IN (${placeholders(values.length)})`;
  return (yield* query(sql, ...values)).map(([id]) => String(id));
}

function* batchesOf<Item>(items: Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += BATCH) yield items.slice(start, start + BATCH);
}
