import { digestOf } from '../core/crypto.js';
import { askApp, withDeadline } from '../core/deadline.js';
import { misconfigured, SignInError } from '../core/errors.js';
import { Refused } from '../core/refusals.js';
import { typedName } from '../core/typed.js';
import { asUser, isUserId } from '../core/users.js';
import { fieldsOf, type Awaitable } from '../core/values.js';
import { runVerify, type Verified, type Verify } from '../core/verify.js';
import type { Warn } from '../core/warnings.js';
import { parseHash, storedTextOf } from './format.js';
import { DEFAULT_COST, matchPassword, type Match } from './hash.js';
import { hashWarnings } from './hash-warnings.js';
import { matchImported } from './imported.js';
import { inHashingSlot, type Asker } from './slots.js';

const LOOK_UP_MS = 30_000;
const REHASH_STEP_MS = 3000;

/** How the app keeps its users and their hashes. */
export interface AccountOptions<User> {
  /**
   * Returns the user with this name, or nothing. The name is exactly as it was typed. If it has
   * spaces or invisible marks around it, or is not in Unicode's form NFC, this is also called with
   * the tidied name, and a user with the exact name wins. With `tenantOf`, the second argument is
   * the tenant. This and `hashOf` together have 30 seconds to answer.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- without tenants, an app's function may have a second parameter of its own
  findUser: (username: string, tenant?: any) => Awaitable<User | false | null | undefined>;
  // These are methods, so that they accept the app's user type even when Nest's mixin loses `User`.
  /** The user's stored hash, as text or bytes, if there is one. Default: `user.passwordHash`. */
  hashOf?(this: void, user: User): Awaitable<string | Uint8Array | null | undefined>;
  /**
   * Checks the password of a user who has no bcrypt hash, which includes users with no password.
   * Return `true` for a match, and `onRehash` then gets a bcrypt hash. It is throttled and queued
   * like any other check, and has 30 seconds. If it throws, the sign-in is an error and counts as a
   * failed attempt. By default only bcrypt hashes match.
   */
  compareImported?(this: void, password: string, user: User): Awaitable<boolean>;
  /**
   * Stores a stronger hash, after a user signs in with a hash that is imported or below `cost`.
   * Store `newHash` only if the user still has `oldHash`, so that it cannot undo a change of
   * password. `oldHash` is what `hashOf` returned, as text, or empty if there was none. By default
   * hashes are never upgraded.
   *
   * If this throws or takes over 3 seconds, the login goes ahead with a warning. If `stampOf`
   * returns the hash, the user's other sessions end, and so does this one if the write lands late.
   * A counter as the stamp avoids both.
   */
  onRehash?(this: void, user: User, newHash: string, oldHash: string): unknown;
  /**
   * The bcrypt cost, from 4 to 18. New hashes for `onRehash` get it, and every failure takes as
   * long as one comparison at this cost. Give `hashPassword` the same. Default: 12.
   */
  cost?: number | undefined;
}

export interface AccountName {
  username: string;
  tenant?: string | undefined;
}

/** What a look-up gave. */
export interface Found<User> {
  user?: User;
  hash?: unknown;
}

/** The name and password that a visitor has sent. */
export interface Claim extends AccountName {
  password: string;
  asker?: Asker;
}

/** A user whose password matched. */
export interface Login<User> {
  claim: Claim;
  user: User;
  hash: string;
  match: Match;
}

/** Every call to the app's own code in a password sign-in. */
export class Accounts<User extends object> {
  private readonly cost: number;
  private readonly warnAbout: (hash: unknown) => void;

  constructor(
    private readonly options: AccountOptions<User>,
    private readonly verify: Verify<User> | undefined,
    warn: Warn,
  ) {
    this.cost = options.cost ?? DEFAULT_COST;
    this.warnAbout = hashWarnings(warn, options.compareImported !== undefined);
  }

  find(name: AccountName): Promise<Found<User>> {
    return withDeadline(this.lookUp(name), LOOK_UP_MS, () =>
      misconfigured('findUser or hashOf gave no answer in 30 seconds.'),
    );
  }

  /**
   * Returns the login, or undefined. Every failure takes the same work. Call it inside
   * `inHashingSlot`.
   */
  async check(claim: Claim, { user, hash }: Found<User>): Promise<Login<User> | undefined> {
    const { password } = claim;
    const { compareImported } = this.options;
    if (user) this.warnAbout(hash);
    const match =
      user && compareImported && !parseHash(hash)
        ? await matchImported(password, () => compareImported(password, user), this.cost)
        : await matchPassword(password, hash, this.cost);
    return user && match && { claim, user, hash: storedTextOf(hash), match };
  }

  /**
   * Upgrades a cheap or imported hash, and then calls verify. A failed upgrade does not stop the
   * login.
   */
  async accept(login: Login<User>): Promise<Verified> {
    // `findUser` may return a shared object, which a change of password has altered meanwhile.
    await this.checkUnchanged(login, await askApp('hashOf', () => this.hashOf(login.user)));
    const isCheap = this.options.onRehash && login.match.cost < this.cost;
    // `stampOf` may return the hash, so the user who is signed in must have the newly stored one.
    const fresh = isCheap ? await this.rehash(login).catch(() => undefined) : undefined;
    const user = fresh ?? login.user;
    return this.verify ? runVerify(this.verify, user) : { user, info: {} };
  }

  /** Looks the name up again, and throws unless it still has this password. */
  async confirm(login: Login<User>): Promise<void> {
    await this.checkUnchanged(login, (await this.find(login.claim)).hash);
  }

  /** Another hash may be of the same password, as after an upgrade by this or a parallel login. */
  private async checkUnchanged({ claim, hash }: Login<User>, now: unknown): Promise<void> {
    if (now !== undefined && storedTextOf(now) === hash) return;
    if (hash === '' && !storedTextOf(now)) return; // `compareImported` keeps this password elsewhere.
    const compare = (): Promise<unknown> => matchPassword(claim.password, now, this.cost);
    if (!(await inHashingSlot(compare, claim.asker))) throw new Refused('bad_credentials');
  }

  /**
   * Calls `onRehash`, and looks the user up again. Returns that user if the login should use them.
   */
  private async rehash({ claim, user, hash, match }: Login<User>): Promise<User | undefined> {
    const newHash = await inHashingSlot(() => match.rehash(this.cost), claim.asker);
    try {
      await promptly(this.options.onRehash?.(user, newHash, hash));
    } catch (cause) {
      const message = 'onRehash failed or gave no answer in 3 seconds. The login went ahead.';
      process.emitWarning(new SignInError('misconfigured', message, { cause }));
    }
    const stored = await promptly(this.lookUp(claim));
    const storedHash = storedTextOf(stored.hash);
    if (parseHash(storedHash)?.bcrypt === parseHash(newHash)!.bcrypt) return stored.user;
    if (storedHash === hash) {
      // `user.passwordHash = newHash; await user.save()` leaves a wrong hash behind if it fails.
      const isUnsaved = storedTextOf(await promptly(this.hashOf(user))) === newHash;
      return isUnsaved ? stored.user : undefined;
    }
    // Any other hash means that the password was changed, which must end this login too. The
    // exception is a double click: two logins replace an imported hash with different hashes of one
    // password.
    const compare = (): Promise<unknown> => matchPassword(claim.password, storedHash, this.cost);
    return match.cost === 0 && (await inHashingSlot(compare, claim.asker))
      ? stored.user
      : undefined;
  }

  /**
   * The name as typed wins, since an app may have stored it so. Both spellings are always looked
   * up, or the time would show whether the first has an account.
   */
  private async lookUp({ username, tenant }: AccountName): Promise<Found<User>> {
    const spellings = [...new Set([username, typedName(username) || username])];
    const users = await Promise.all(spellings.map((name) => this.userNamed(name, tenant)));
    const user = users.find(Boolean);
    return user ? { user, hash: await this.hashOf(user) } : {};
  }

  private async userNamed(username: string, tenant?: string): Promise<User | undefined> {
    const name: [string, string?] = tenant === undefined ? [username] : [username, tenant];
    // Skip names with a NUL or a lone surrogate. A database could throw, or alter them into another
    // name.
    if (/[\0\p{Cs}]/u.test(name.join(' '))) return undefined;
    return asUser<User>(await this.options.findUser(...name), 'findUser');
  }

  private hashOf(user: User): unknown {
    return this.options.hashOf ? this.options.hashOf(user) : fieldsOf(user).passwordHash;
  }
}

/** Identifies an account among those with similar names, by its ID or else by its hash. */
export function fingerprintOf({ user, hash }: Found<object>, tenant?: string): string | undefined {
  const { id, _id } = fieldsOf(user);
  return user && digestOf([tenant, isUserId(id) ? id : (_id ?? storedTextOf(hash))]);
}

/** Limits how long a login waits for each step of a rehash. */
function promptly<T>(work: Awaitable<T>): Promise<T> {
  return withDeadline(Promise.resolve(work), REHASH_STEP_MS, () => new Error('No answer in time.'));
}
