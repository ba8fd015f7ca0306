// Finds the account behind an API key, a token or a code, by its hash.
import type { UserId } from '../../core/users.js';
import { accountRowOf, SELECT_ACCOUNTS } from './aggregate.js';
import type { Database } from './database.js';
import { query, type Job, type Row } from './sql.js';
import { ACCESS_TOKENS, ACCOUNTS, API_KEYS, idOf, LOGINS } from './tables.js';
import type { AccessToken, AccountRow, ApiKey, Login } from './types.js';

const FIND_KEY = `SELECT ${ACCOUNTS.selection}, ${API_KEYS.selection} FROM signin_api_keys
  JOIN signin_accounts ON signin_accounts.id = account_id WHERE hash = ?`;

const FIND_ACCESS_TOKEN = `SELECT ${ACCOUNTS.selection}, ${ACCESS_TOKENS.selection}, ${LOGINS.selection}
  FROM signin_access_tokens
  JOIN signin_logins ON signin_logins.account_id = signin_access_tokens.account_id
    AND signin_logins.id = login_id
  JOIN signin_accounts ON signin_accounts.id = signin_access_tokens.account_id WHERE hash = ?`;

const OWNERS = {
  code: 'signin_authorization_codes WHERE hash = ?',
  family: 'signin_logins WHERE family_hash = ?',
  accessToken: 'signin_access_tokens WHERE hash = ?',
};

/** Each look-up is one query. What it finds may have expired. */
export class StoredTokens {
  constructor(private readonly db: Database) {}

  async findKey(hash: string): Promise<{ account: AccountRow; key: ApiKey } | undefined> {
    const row = await this.read(FIND_KEY, hash);
    if (!row) return undefined;
    const key = API_KEYS.read(row, ACCOUNTS.columns.length) as unknown as ApiKey;
    return { account: accountRowOf(row), key };
  }

  async findAccessToken(
    hash: string,
  ): Promise<{ account: AccountRow; token: AccessToken; login: Login } | undefined> {
    const row = await this.read(FIND_ACCESS_TOKEN, hash);
    if (!row) return undefined;
    const start = ACCOUNTS.columns.length;
    const token = ACCESS_TOKENS.read(row, start) as unknown as AccessToken;
    const login = LOGINS.read(row, start + ACCESS_TOKENS.columns.length) as unknown as Login;
    return { account: accountRowOf(row), token, login };
  }

  async findOwner(of: keyof typeof OWNERS, hash: string): Promise<AccountRow | undefined> {
    const sql = `${SELECT_ACCOUNTS} WHERE id = (SELECT account_id FROM ${OWNERS[of]})`;
    const row = await this.read(sql, hash);
    return row && accountRowOf(row);
  }

  /** Records a use of a key. It never brings one back. */
  async touchKey(id: UserId, keyId: string, at: number): Promise<void> {
    const sql = 'UPDATE signin_api_keys SET last_used_at = ? WHERE account_id = ? AND id = ?';
    await this.db.run('write', () => query(sql, at, idOf(id), keyId));
  }

  private read(sql: string, hash: string): Promise<Row | undefined> {
    return this.db.run('read', function* (): Job<Row | undefined> {
      return (yield { sql, values: [hash], isHot: true })[0];
    });
  }
}
