import { withDeadline } from '../deadline.js';
import { misconfigured, SignInError } from '../errors.js';
import { asUser } from '../users.js';
import { fieldsOf, type Awaitable } from '../values.js';
import { runVerify, type Verified, type Verify } from '../verify.js';
import type { Credentials } from './credentials.js';
import { DEFAULT_COST, matchPassword, type Match } from './hash.js';

const LOOK_UP_MS = 30_000;
const REHASH_STEP_MS = 3000;

/** How the app keeps its users and their hashes. */
export interface AccountOptions<User> {
  /** The user with this name, exactly as it was typed, or nothing. */
  findUser: (username: string) => Awaitable<User | false | null | undefined>;
  // These two are methods, so that they accept the app's user type where a mixin has erased `User`.
  /** The user's stored hash, if there is one. Default: `user.passwordHash`. */
  hashOf?(this: void, user: User): Awaitable<string | null | undefined>;
  /** Stores `newHash`, if the user still has `oldHash`, after a match at a lower cost. */
  onRehash?(this: void, user: User, newHash: string, oldHash: string): unknown;
  /** The bcrypt cost that failures take and rehashes get, from 4 to 18. Default: 12. */
  cost?: number | undefined;
}

/** A user whose password matched. */
export interface Login<User> {
  username: string;
  user: User;
  match: Match;
}

/** Every call to the app's own code in a password sign-in. */
export class Accounts<User extends object> {
  private readonly cost: number;

  constructor(
    private readonly options: AccountOptions<User>,
    private readonly verify: Verify<User> | undefined,
  ) {
    this.cost = options.cost ?? DEFAULT_COST;
  }

  /** The login, or undefined after the same work whatever was wrong. */
  async check({ username, password }: Credentials): Promise<Login<User> | undefined> {
    const { user, hash } = await withDeadline(this.lookUp(username), LOOK_UP_MS, () =>
      misconfigured('findUser or hashOf gave no answer in 30 seconds.'),
    );
    const match = await matchPassword(password, hash, this.cost);
    return user && match && { username, user, match };
  }

  /** Replaces a cheap hash, which never fails the login, and then asks verify. */
  async accept(login: Login<User>): Promise<Verified> {
    const isCheap = this.options.onRehash && login.match.cost < this.cost;
    // The session's stamp may be the hash, so the user who is logged in must carry the stored one.
    const fresh = isCheap ? await this.rehash(login).catch(() => undefined) : undefined;
    const user = fresh ?? login.user;
    return this.verify ? runVerify(this.verify, user) : { user, info: {} };
  }

  /** Has the app store a new hash. Gives the stored user, if this login may go on as that one. */
  private async rehash({ username, user, match }: Login<User>): Promise<User | undefined> {
    const newHash = await match.rehash(this.cost);
    try {
      await promptly(this.options.onRehash?.(user, newHash, match.hash));
    } catch (cause) {
      const message = 'onRehash failed or gave no answer in 3 seconds. The login went ahead.';
      process.emitWarning(new SignInError('misconfigured', message, { cause }));
    }
    const stored = await promptly(this.lookUp(username));
    // Any other hash is a change of password, which this login must not outlive.
    if (stored.hash === newHash) return stored.user;
    // `user.passwordHash = newHash; await user.save()` leaves a wrong hash behind if it fails.
    const isUnsaved = stored.hash === match.hash && (await promptly(this.hashOf(user))) === newHash;
    return isUnsaved ? stored.user : undefined;
  }

  private async lookUp(username: string): Promise<{ user?: User; hash?: unknown }> {
    // Databases refuse, cut or replace these, which would be an error or another name's account.
    if (/[\0\p{Cs}]/u.test(username)) return {};
    const user = asUser<User>(await this.options.findUser(username), 'findUser');
    return user ? { user, hash: await this.hashOf(user) } : {};
  }

  private hashOf(user: User): unknown {
    return this.options.hashOf ? this.options.hashOf(user) : fieldsOf(user).passwordHash;
  }
}

/** A login waits only so long for what it can do without. */
function promptly<T>(work: Awaitable<T>): Promise<T> {
  return withDeadline(Promise.resolve(work), REHASH_STEP_MS, () => new Error('No answer in time.'));
}
