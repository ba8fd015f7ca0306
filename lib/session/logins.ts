// Stores a user's login in the session, and finds the user again at later requests.
import { digestOf } from '../core/crypto.js';
import { askApp } from '../core/deadline.js';
import { misconfigured } from '../core/errors.js';
import { callable, integer, optional, type OptionChecks } from '../core/options.js';
import { isIncomplete, isOpaque, OPAQUE_STAMP } from '../core/stamp.js';
import { foundUser, isUserId, type UserId } from '../core/users.js';
import { compact, fieldsOf, type Awaitable } from '../core/values.js';
import { oneTimeWarnings, type Warn } from '../core/warnings.js';
import {
  currentUser,
  findSession,
  frameworkOf,
  livesInCookie,
  noteSessionUse,
  requireSession,
  sessionKeysOf,
  setCookieLifetime,
  setUser,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import { noteCookieLifetime } from './cookie-lifetime.js';
import { endLogin } from './end-login.js';
import { isRecent, loginRecordOf, type LoginRecord, type StoredLogin } from './login-record.js';
import { isLoggedOut } from './logout-marks.js';
import { markSessionOwner } from './owner.js';

const NO_STAMP =
  'stampOf gave undefined, so a new password may not end this login. Check the name of the ' +
  'field, and that the user has it when they sign in. Return null for a user who has no stamp.';

const NOT_FOUND =
  'A login ended seconds after it began, because findUser did not find its user. It must return ' +
  'the user, or a promise of one, for the ID that `user.id` or "idOf" gave, which keeps its type.';

const UNSTEADY_STAMP =
  'A login ended seconds after it began, because stampOf gave another value. It must give the same ' +
  'value for the user from the strategy and the user from findUser. Do not use a field that ' +
  'changes by itself, such as updatedAt.';

const JUST_NOW_S = 10;

/** The options of `userIdSessions`. `setUpSignIn` takes them too. */
export interface UserIdSessionsOptions<User, Id extends UserId> {
  /**
   * Returns the user with this ID, at each request that has a login. If it returns `undefined`, the
   * visitor is signed out. If it throws, takes over 30 seconds or returns anyone else, the request
   * fails and the login stays.
   */
  findUser: (id: Id) => Awaitable<User | false | null | undefined>;
  /**
   * Returns the ID to store: a string that is not empty, or a safe integer. `findUser` gets it with
   * the same type. It cannot be `async`. Default: `user.id`.
   */
  idOf?: ((user: User) => Id) | undefined;
  /**
   * Returns the user's stamp: a JSON value, such as the password hash. When it changes, all the
   * user's logins end. It must be the same for the user from a strategy and the one from
   * `findUser`. Return `null` for a user who has none. By default there is no stamp.
   */
  stampOf?: ((user: User) => unknown) | undefined;
  /**
   * The seconds after which a login ends, however active it is. Default: 30 days in `setUpSignIn`,
   * and no limit in `userIdSessions`.
   */
  lifetime?: number | undefined;
}

export const lifetimeOption = optional(integer(1, 100 * 366 * 24 * 60 * 60));

export const loginChecks: OptionChecks<UserIdSessionsOptions<object, UserId>> = {
  findUser: callable,
  idOf: optional(callable<(user: object) => UserId>),
  stampOf: optional(callable<(user: object) => unknown>),
  lifetime: lifetimeOption,
};

export interface LoginSettings extends UserIdSessionsOptions<object, UserId> {
  rememberFor?: number | undefined;
  /** Throws for a stamp that can never change. `userIdSessions` only warns, as it always has. */
  isStrict?: boolean;
}

export interface Restored {
  user: object;
  login: StoredLogin;
}

export class Logins {
  readonly warn: Warn;
  /**
   * Until some login has been restored, one that ends at once points to a mistake in the options.
   */
  private hasRestoredAny = false;

  constructor(
    private readonly owner: string,
    protected readonly settings: LoginSettings,
  ) {
    this.warn = oneTimeWarnings(owner);
  }

  /** The user's ID, before any check. */
  private idIn(user: object): unknown {
    return this.settings.idOf ? this.settings.idOf(user) : fieldsOf(user).id;
  }

  idOf(user: object): UserId {
    const id = this.idIn(user);
    if (isUserId(id)) return id;
    throw misconfigured(
      `${this.owner}: a user's ID must be a non-empty string or a safe integer. ` +
        'If it is not `user.id`, or has another type, give `idOf`, such as ' +
        '(user) => String(user._id).',
    );
  }

  /** The ID of whatever a strategy gave, if it has one. */
  looseIdOf(user: object): UserId | undefined {
    try {
      const id = this.idIn(user);
      return isUserId(id) ? id : undefined;
    } catch {
      return undefined; // `idOf` was written for the app's users, and this may be something else.
    }
  }

  async find(id: UserId): Promise<object | undefined> {
    const found = await askApp('findUser', () => this.settings.findUser(id));
    return foundUser(found, id, (user) => this.looseIdOf(user), this.warn);
  }

  /** The hash of the user's stamp, to store with a new login. */
  async stampFor(user: object): Promise<string | undefined> {
    const { stampOf, isStrict } = this.settings;
    if (!stampOf) return undefined;
    let stamp = await askApp('stampOf', () => stampOf(user));
    // A strategy may return a user with fields missing, and only then is the user looked up. A
    // second read could get the stamp of a password that was set after the old one was checked.
    const whole = isStrict && isIncomplete(stamp) && (await this.find(this.idOf(user)));
    if (whole) stamp = await askApp('stampOf', () => stampOf(whole));
    const digest = digestOf(stamp);
    if (isOpaque(stamp)) {
      if (isStrict) throw misconfigured(OPAQUE_STAMP);
      this.warn(OPAQUE_STAMP);
    }
    if (isIncomplete(stamp)) this.warn(NO_STAMP);
    return digest;
  }

  /** What to store for a new login. */
  async begin(
    req: SignInRequest,
    user: object,
    record: LoginRecord = { at: Date.now() },
  ): Promise<StoredLogin> {
    const id = this.idOf(user);
    const stamp = record.stamp ?? (await this.stampFor(user));
    this.markOwner(req, user, id);
    return { id, record: compact({ ...record, stamp }) };
  }

  /** Finds the session's user. If the login has ended, the session is wiped as by a sign-out. */
  async restore(req: SignInRequest, id: unknown): Promise<Restored | undefined> {
    const record = loginRecordOf(req);
    // What an earlier serializer stored may be an object, which must not reach a query.
    const user = isUserId(id) && (await this.userOf(req, { id, record }));
    if (user) {
      this.markOwner(req, user, id);
      this.hasRestoredAny = true;
      return { user, login: { id, record: this.keptUp(req, record) } };
    }
    markSessionOwner(req, () => false);
    if (findSession(req)) await this.wipe(req);
    return undefined;
  }

  /**
   * The login's user, or undefined if the login has ended. The user may also have `newStamp`, for
   * a request that has changed the stamp itself.
   */
  async userOf(
    req: SignInRequest,
    { id, record }: StoredLogin,
    newStamp?: string,
  ): Promise<object | undefined> {
    const { tie, actor } = record;
    if (this.hasExpired(record) || (tie && (await isLoggedOut(req, tie)))) return undefined;
    if (actor && !(Date.now() < actor.until && (await this.userOf(req, actor)))) return undefined;

    const { stampOf } = this.settings;
    const user = await this.find(id);
    if (user && !stampOf) return user;
    const stamp = user && digestOf(await askApp('stampOf', () => stampOf!(user)));
    if (user && (stamp === record.stamp || stamp === newStamp)) return user;
    if (!this.hasRestoredAny && isRecent(record.at, JUST_NOW_S)) {
      this.warn(user ? UNSTEADY_STAMP : NOT_FOUND);
    }
    return undefined;
  }

  /** Runs before a login is stored, and gives its record. Accounts make a row for it here. */
  open(_req: SignInRequest, login: StoredLogin, _replaced?: StoredLogin): Awaitable<LoginRecord> {
    return login.record;
  }

  /** Runs before a sign-out, with the login that the request came with, if it had one. */
  close(_req: SignInRequest, _login: StoredLogin | undefined): Awaitable<void> {}

  protected hasExpired({ at, since }: LoginRecord): boolean {
    const { lifetime } = this.settings;
    const start = at ?? since;
    return lifetime !== undefined && start !== undefined && !isRecent(start, lifetime);
  }

  /**
   * At each request, keeps a "remember me" cookie's lifetime, and dates a login that has no time.
   */
  private keptUp(req: SignInRequest, record: LoginRecord): LoginRecord {
    const { lifetime, rememberFor } = this.settings;
    const session = findSession(req);
    if (!session) return record;
    // A session in a cookie does not store that cookie's lifetime.
    if (record.remember && rememberFor && livesInCookie(req)) {
      setCookieLifetime(req, rememberFor * 1000);
    }
    noteCookieLifetime(req);
    if (lifetime === undefined || (record.at ?? record.since) !== undefined) return record;
    const counted = { ...record, since: Date.now() };
    write(session, sessionKeysOf(req).record, counted);
    return counted;
  }

  private markOwner(req: SignInRequest, user: object, id: UserId): void {
    markSessionOwner(req, (other) => other === user || this.idIn(other as object) === id);
    noteSessionUse(req);
  }

  private async wipe(req: SignInRequest): Promise<void> {
    const user = currentUser(req); // A token may have put one there already.
    await endLogin(req);
    setUser(req, user);
    // Passport is about to delete the ID from this object.
    if (!frameworkOf(req).storesBareLogin?.(req))
      write(requireSession(req), sessionKeysOf(req).login, {});
  }
}
