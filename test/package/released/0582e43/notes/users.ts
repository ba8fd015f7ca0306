import { Refusal } from './messages.js';
import { fold, formerFold } from './names.js';
import type { Provider } from './providers.js';
import { codeOf, type Sqlite, type Value } from './sqlite.js';

export interface User {
  id: number;
  /** Both are null for someone who has never set a password. */
  username: string | null;
  passwordHash: string | null;
  /** A new one ends all of the user's sessions. */
  stamp: string;
  /** What `TotpStrategy` keeps for the user, or null if they have no authenticator app. */
  totp: string | null;
}

export class Users {
  constructor(private readonly db: Sqlite) {}

  byId(id: number) {
    return this.one('SELECT * FROM users WHERE id = ?', id);
  }

  byName(username: string) {
    const sql = 'SELECT * FROM users WHERE foldedName = ?';
    return this.one(sql, formerFold(username)) ?? this.one(sql, fold(username));
  }

  create(username: string, passwordHash: string): User {
    const sql = 'INSERT INTO users (username, foldedName, passwordHash) VALUES (?, ?, ?)';
    return this.one(`${sql} RETURNING *`, username, fold(username), passwordHash)!;
  }

  /** The name is only for a user who has none yet. */
  setPassword({ id }: User, username: string, passwordHash: string): void {
    this.one(
      `UPDATE users SET username = coalesce(username, ?), foldedName = coalesce(foldedName, ?),
       passwordHash = ? WHERE id = ? RETURNING *`,
      ...[username, fold(username), passwordHash, id],
    );
  }

  /** Does nothing if the password was changed meanwhile. */
  replaceHash({ id }: User, newHash: string, oldHash: string): void {
    const sql = 'UPDATE users SET passwordHash = ? WHERE id = ? AND passwordHash = ?';
    this.db.run(sql, newHash, id, oldHash);
  }

  /** One conditional write, which is what makes each code work only once. */
  replaceTotp(id: number, next: string, previous: string | null): boolean {
    const sql = 'UPDATE users SET totp = ? WHERE id = ? AND totp IS ?';
    return this.db.run(sql, next, id, previous) === 1;
  }

  clearTotp({ id }: User): void {
    this.db.run('UPDATE users SET totp = NULL WHERE id = ?', id);
  }

  /** Ends all of the user's sessions. */
  renewStamp({ id }: User): User {
    return this.one('UPDATE users SET stamp = hex(randomblob(16)) WHERE id = ? RETURNING *', id)!;
  }

  /** Makes a change and ends the user's sessions, or does neither. Gives the changed user. */
  change(user: User, write = () => {}): User {
    return this.db.atomically(() => {
      // `user` was read when the request began, and a slow request can outlast its session.
      if (this.byId(user.id)?.stamp !== user.stamp) throw new Refusal('session_ended');
      write();
      return this.renewStamp(user);
    });
  }

  /** The user who signs in with this identity. */
  byKey(key: string) {
    return this.one('SELECT users.* FROM users JOIN identities ON userId = id WHERE key = ?', key);
  }

  findOrCreate(key: string): User {
    return this.db.atomically(
      () =>
        this.byKey(key) ??
        this.link(this.one('INSERT INTO users DEFAULT VALUES RETURNING *')!, key),
    );
  }

  link(user: User, key: string): User {
    if (this.byKey(key)) throw new Refusal('linked_elsewhere');
    // One account for each provider: a second would not show on the profile page.
    if (this.keyOf(user, key.split(':')[0]!)) throw new Refusal('already_linked');
    this.db.run('INSERT INTO identities (key, userId) VALUES (?, ?)', key, user.id);
    return user;
  }

  unlink({ id }: User, keyPrefix: string): void {
    const sql = 'DELETE FROM identities WHERE userId = ? AND key GLOB ?';
    this.db.run(sql, id, `${keyPrefix}:*`);
  }

  /** Those of the providers that the user can sign in with. */
  linked(user: User, providers: Provider[]): Provider[] {
    return providers.filter(({ keyPrefix }) => this.keyOf(user, keyPrefix));
  }

  /** An address is one more identity, so only one that was proved is ever stored. */
  addressOf(user: User): string | undefined {
    return this.keyOf(user, 'email')?.slice('email:'.length);
  }

  /** What to call the account, on its profile and in an authenticator. */
  nameOf(user: User): string {
    return user.username ?? this.addressOf(user) ?? `User ${user.id}`;
  }

  private keyOf({ id }: User, keyPrefix: string): string | undefined {
    const sql = 'SELECT key FROM identities WHERE userId = ? AND key GLOB ?';
    return this.db.one<{ key: string }>(sql, id, `${keyPrefix}:*`)?.key;
  }

  private one(sql: string, ...values: Value[]): User | undefined {
    try {
      return this.db.one<User>(sql, ...values);
    } catch (error) {
      // The index decides who gets a name: a look-up beforehand could lose a race.
      const isTaken = codeOf(error) === 'SQLITE_CONSTRAINT_UNIQUE';
      throw isTaken ? new Refusal('username_taken') : error;
    }
  }
}
