// Finds and changes accounts.
import { misconfigured } from '../../core/errors.js';
import type { UserId } from '../../core/users.js';
import type { Passkey } from '../../factors/passkey/passkey.js';
import { accountRowOf, insert, load, remove, save, SELECT_ACCOUNTS } from './aggregate.js';
import { checked, integer, nullable, sought } from './columns.js';
import type { Database } from './database.js';
import { forUpdate, query, type Job, type Row, type Statement } from './sql.js';
import { ACCOUNTS, identityHashOf, idOf, LOGINS, PASSKEYS, sortKeyOf } from './tables.js';
import type { Account, AccountRow, Login, NewAccount } from './types.js';

// Given only a LIMIT, PostgreSQL may read a whole table in the hope of an early match. It does so
// after an import, while its statistics are out of date.
const OLDEST = 'ORDER BY created_at LIMIT 20';

const LOOKUPS = {
  id: { where: 'id = ?', valueOf: idOf },
  email: { where: 'email = ?', valueOf: sought },
  username: { where: 'username = ?', valueOf: sought },
  usernameKey: { where: 'username_key = ?', valueOf: sought },
  identityKey: {
    where: 'id = (SELECT account_id FROM signin_identities WHERE key_hash = ?)',
    valueOf: identityHashOf,
  },
  hint: {
    where: `id IN (SELECT account_id FROM
      (SELECT account_id FROM signin_identities WHERE hint = ? ${OLDEST}) AS hinted)`,
    valueOf: sought,
  },
};

const FIND_LOGIN = `SELECT ${ACCOUNTS.selection}, ${LOGINS.selection} FROM signin_accounts
  LEFT JOIN signin_logins ON account_id = signin_accounts.id AND signin_logins.id = ?
  WHERE signin_accounts.id = ?`;

const FIND_PASSKEY = `SELECT ${ACCOUNTS.selection}, ${PASSKEYS.selection} FROM signin_passkeys
  JOIN signin_accounts ON signin_accounts.id = account_id WHERE signin_passkeys.id = ?`;

export class StoredAccounts {
  constructor(private readonly db: Database) {}

  /** The account with its lists. */
  async get(id: UserId): Promise<Account | undefined> {
    return (await this.db.run('snapshot', () => load('WHERE id = ?', idOf(id))))[0];
  }

  /** Accounts with their lists, in the order of their IDs. */
  async list({ after, limit }: { after?: UserId | undefined; limit: number }): Promise<Account[]> {
    if (!Number.isSafeInteger(limit) || limit < 0) {
      throw misconfigured('"limit" must be a whole number.');
    }
    const start = after === undefined ? '' : sought(sortKeyOf(after));
    const clause = `WHERE sort_key > ? ORDER BY sort_key LIMIT ${limit}`;
    return this.db.run('snapshot', () => load(clause, start));
  }

  /** The account without its lists, in one query. */
  async find(
    by: 'id' | 'email' | 'username' | 'identityKey',
    value: UserId,
  ): Promise<AccountRow | undefined> {
    return (await this.lookUp(by, value))[0];
  }

  /** Up to 20 accounts without their lists, oldest first, in one query. */
  findAll(by: 'usernameKey' | 'hint', value: string): Promise<AccountRow[]> {
    return this.lookUp(by, value);
  }

  /** All that a signed-in request needs, in one query. The login may have expired. */
  async findLogin(
    id: UserId,
    loginId: string | undefined,
  ): Promise<{ account: AccountRow; login: Login | undefined } | undefined> {
    const values = [sought(loginId), idOf(id)];
    const [row] = await this.read({ sql: FIND_LOGIN, values, isHot: true });
    if (!row) return undefined;
    const start = ACCOUNTS.columns.length;
    const login = row[start] === null ? undefined : (LOGINS.read(row, start) as unknown as Login);
    return { account: accountRowOf(row), login };
  }

  async findPasskey(credentialId: string): Promise<Passkey | undefined> {
    const [row] = await this.read({ sql: FIND_PASSKEY, values: [sought(credentialId)] });
    if (!row) return undefined;
    const passkey = PASSKEYS.read(row, ACCOUNTS.columns.length) as unknown as Passkey;
    return { ...passkey, userId: accountRowOf(row).id };
  }

  async anyHasTotp(): Promise<boolean> {
    // The order keeps PostgreSQL on the index.
    const order = this.db.dialect === 'postgres' ? 'ORDER BY id' : '';
    const sql = `SELECT 1 FROM signin_accounts WHERE totp IS NOT NULL ${order} LIMIT 1`;
    return (await this.read({ sql, values: [] })).length > 0;
  }

  /** Stores all of them or none. Rejects with a `Clash` if something is taken. */
  insert(accounts: NewAccount[]): Promise<void> {
    return this.db.run(accounts.length > 1 ? 'bulk' : 'write', () => insert(accounts));
  }

  /**
   * Locks the account, gives `change` a copy, and stores what that returns. If `change` throws, or
   * there is a `Clash`, nothing is stored. It may be called again after a deadlock.
   */
  update(
    id: UserId,
    change: (account: Account) => Account,
  ): Promise<{ before: Account; after: Account } | undefined> {
    return this.withLock(id, function* (before) {
      const after = change(JSON.parse(JSON.stringify(before)) as Account);
      if (after?.id !== before.id) {
        throw misconfigured('A change must return the account at once, with the same ID.');
      }
      const logins = new Set(after.logins.map((login) => login.id));
      after.accessTokens = after.accessTokens.filter(({ loginId }) => logins.has(loginId));
      yield* save(before, after);
      return { before, after };
    });
  }

  /** Locks and removes the account, unless `check` throws. Gives the account as it was. */
  remove(id: UserId, check?: (account: Account) => void): Promise<Account | undefined> {
    return this.withLock(id, function* (account) {
      check?.(account);
      yield* remove(id);
      return account;
    });
  }

  /** Stores `next` only if the field is still `previous`, and says whether it did. */
  replace(
    id: UserId,
    field: 'totp' | 'passwordHash',
    next: string | null,
    previous: string | null,
  ): Promise<boolean> {
    const select = `${SELECT_ACCOUNTS} WHERE id = ?${forUpdate(this.db.dialect)}`;
    return this.db.run('write', function* () {
      const [account] = (yield* query(select, idOf(id))).map(accountRowOf);
      if (!account || account[field] !== previous) return false;
      const after = ACCOUNTS.valuesOf({ ...account, [field]: next });
      yield* ACCOUNTS.update({ id: idOf(id) }, ACCOUNTS.valuesOf(account), after);
      return true;
    });
  }

  /** Records a later use of a login, and a new end if one is given. It never brings one back. */
  async touchLogin(
    id: UserId,
    loginId: string,
    { lastSeenAt, expiresAt }: { lastSeenAt: number; expiresAt?: number | null | undefined },
  ): Promise<void> {
    const seen = checked(integer, lastSeenAt, 'lastSeenAt');
    const end = checked(nullable(integer), expiresAt, 'expiresAt');
    const sql = `UPDATE signin_logins SET last_seen_at = ?, expires_at = COALESCE(?, expires_at)
      WHERE account_id = ? AND id = ? AND last_seen_at <= ?`;
    await this.db.run('write', () => query(sql, seen, end, idOf(id), sought(loginId), seen));
  }

  /** Records a use of a passkey. It never lowers the counter, or brings a passkey back. */
  async touchPasskey(passkey: Passkey): Promise<void> {
    const { id = null, counter = 0, ...row } = PASSKEYS.valuesOf(passkey);
    const sql = `UPDATE signin_passkeys SET counter = ?, backed_up = ?, last_used_at = ?
      WHERE id = ? AND account_id = ? AND counter <= ?`;
    const values = [counter, row.backed_up ?? 0, row.last_used_at ?? null];
    await this.db.run('write', () => query(sql, ...values, id, idOf(passkey.userId), counter));
  }

  private async lookUp(by: keyof typeof LOOKUPS, value: UserId): Promise<AccountRow[]> {
    const { where, valueOf } = LOOKUPS[by];
    const sql = `${SELECT_ACCOUNTS} WHERE ${where} ${OLDEST}`;
    return (await this.read({ sql, values: [valueOf(value)] })).map(accountRowOf);
  }

  private read(statement: Statement): Promise<Row[]> {
    return this.db.run('read', function* (): Job<Row[]> {
      return yield statement;
    });
  }

  private withLock<Result>(
    id: UserId,
    work: (account: Account) => Job<Result>,
  ): Promise<Result | undefined> {
    const clause = `WHERE id = ?${forUpdate(this.db.dialect)}`;
    return this.db.run('write', function* () {
      const [account] = yield* load(clause, idOf(id));
      return account && (yield* work(account));
    });
  }
}
