import type { Database } from 'better-sqlite3';
import { Refusal } from './messages.js';
import type { Provider } from './providers.js';

export interface User {
  id: number;
  /** Both are null for someone who only signs in with providers. */
  username: string | null;
  passwordHash: string | null;
  /** A new one ends all of the user's sessions. */
  stamp: string;
}

const NEW_STAMP = 'stamp = hex(randomblob(16))';

/** `Ada` and `ada` are one name. */
const fold = (username: string) => username.normalize('NFKC').trim().toLowerCase();

export class Users {
  constructor(private readonly db: Database) {}

  byId(id: number) {
    return this.one('SELECT * FROM users WHERE id = ?', id);
  }

  byName(username: string) {
    return this.one('SELECT * FROM users WHERE foldedName = ?', fold(username));
  }

  create(username: string, passwordHash: string): User {
    const sql = 'INSERT INTO users (username, foldedName, passwordHash) VALUES (?, ?, ?)';
    return this.one(`${sql} RETURNING *`, username, fold(username), passwordHash)!;
  }

  /** Ends the user's sessions. Gives nothing if they had been ended since `user` was read. */
  setPassword({ id, stamp }: User, username: string, passwordHash: string) {
    return this.one(
      `UPDATE users SET username = ?, foldedName = ?, passwordHash = ?, ${NEW_STAMP}
       WHERE id = ? AND stamp = ? RETURNING *`,
      ...[username, fold(username), passwordHash, id, stamp],
    );
  }

  /** Does nothing if the password was changed meanwhile. */
  replaceHash({ id }: User, newHash: string, oldHash: string): void {
    const sql = 'UPDATE users SET passwordHash = ? WHERE id = ? AND passwordHash = ?';
    this.db.prepare(sql).run(newHash, id, oldHash);
  }

  renewStamp({ id }: User): void {
    this.db.prepare(`UPDATE users SET ${NEW_STAMP} WHERE id = ?`).run(id);
  }

  /** The owner of a provider's account. One that has none goes to `linkTo`, or to a new user. */
  ownerOf(key: string, linkTo?: User): User {
    return this.atomically(() => {
      const sql = 'SELECT users.* FROM users JOIN identities ON userId = id WHERE key = ?';
      const owner = this.one(sql, key);
      if (owner && linkTo && owner.id !== linkTo.id) throw new Refusal('linked_elsewhere');
      if (owner) return owner;
      if (linkTo) this.checkMayLink(linkTo, key);
      const user = linkTo ?? this.one('INSERT INTO users DEFAULT VALUES RETURNING *')!;
      this.db.prepare('INSERT INTO identities (key, userId) VALUES (?, ?)').run(key, user.id);
      return user;
    });
  }

  /** Those of the providers that the user can sign in with. */
  linked(user: User, providers: Provider[]): Provider[] {
    return providers.filter(({ keyPrefix }) => this.hasKeyOf(user, keyPrefix));
  }

  /**
   * Refuses unless a password, or a link to another of the providers that are on, remains. It ends
   * the user's sessions, since some may have come through that link.
   */
  unlink(user: User, provider: Provider, providers: Provider[]): User {
    return this.atomically(() => {
      this.checkStillSignedIn(user);
      const others = this.linked(user, providers).filter((it) => it !== provider);
      if (!user.passwordHash && others.length === 0) throw new Refusal('last_way_in');
      const sql = 'DELETE FROM identities WHERE userId = ? AND key GLOB ?';
      this.db.prepare(sql).run(user.id, `${provider.keyPrefix}:*`);
      this.renewStamp(user);
      return this.byId(user.id)!;
    });
  }

  /** One account for each provider: a second would not show on the profile page. */
  private checkMayLink(user: User, key: string): void {
    this.checkStillSignedIn(user);
    if (this.hasKeyOf(user, key.split(':')[0]!)) throw new Refusal('already_linked');
  }

  /** `user` was read when the request began, and a slow request can outlast its session. */
  private checkStillSignedIn({ id, stamp }: User): void {
    if (this.byId(id)?.stamp !== stamp) throw new Refusal('not_signed_in');
  }

  private hasKeyOf({ id }: User, keyPrefix: string): boolean {
    const sql = 'SELECT 1 FROM identities WHERE userId = ? AND key GLOB ?';
    return this.db.prepare(sql).get(id, `${keyPrefix}:*`) !== undefined;
  }

  private one(sql: string, ...values: unknown[]): User | undefined {
    try {
      return this.db.prepare<unknown[], User>(sql).get(...values);
    } catch (error) {
      // The index decides who gets a name: a look-up beforehand could lose a race.
      const isTaken = (error as { code?: string }).code === 'SQLITE_CONSTRAINT_UNIQUE';
      throw isTaken ? new Refusal('username_taken') : error;
    }
  }

  private atomically<Result>(work: () => Result): Result {
    return this.db.transaction(work).immediate();
  }
}
