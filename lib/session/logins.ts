// Stores a user's login in the session, and finds the user again at later requests.
import { digestOf } from '../core/crypto.js';
import { askApp } from '../core/deadline.js';
import { misconfigured } from '../core/errors.js';
import { callable, integer, optional, type OptionChecks } from '../core/options.js';
import { isIncomplete, isOpaque, OPAQUE_STAMP } from '../core/stamp.js';
import { asUser, isUserId, type UserId } from '../core/users.js';
import { compact, fieldsOf, type Awaitable } from '../core/values.js';
import { oneTimeWarnings, type Warn } from '../core/warnings.js';
import {
  currentUser,
  findSession,
  frameworkOf,
  livesInCookie,
  noteSessionUse,
  RequestSlot,
  requireSession,
  sessionKeysOf,
  setCookieLifetime,
  setUser,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import { noteCookieLifetime } from './cookie-lifetime.js';
import { endLogin } from './end-login.js';
import { isRecent, loginRecordOf, type LoginRecord } from './login-record.js';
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
   * visitor is signed out. If it throws, the request fails and the login stays.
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

interface LoginSettings extends UserIdSessionsOptions<object, UserId> {
  rememberFor?: number | undefined;
  /** Throws for a stamp that can never change. `userIdSessions` only warns, as it always has. */
  isStrict?: boolean;
}

export interface StoredLogin {
  id: UserId;
  record: LoginRecord;
}

export class Logins {
  /** The session's login, once this request has checked or created it. */
  readonly known = new RequestSlot<StoredLogin>();
  /** The record for the login that is being made. By default it holds only the time. */
  readonly planned = new RequestSlot<LoginRecord>();
  readonly warn: Warn;
  /**
   * Until some login has been restored, one that ends at once points to a mistake in the options.
   */
  private hasRestoredAny = false;

  constructor(
    private readonly owner: string,
    private readonly settings: LoginSettings,
  ) {
    this.warn = oneTimeWarnings(owner);
  }

  /** The user's ID, before any check. */
  idIn(user: object): unknown {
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

  async find(id: UserId): Promise<object | undefined> {
    return asUser<object>(await askApp('findUser', () => this.settings.findUser(id)), 'findUser');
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
  async begin(req: SignInRequest, user: object): Promise<StoredLogin> {
    const id = this.idOf(user);
    const planned = this.planned.get(req) ?? { at: Date.now() };
    const stamp = planned.stamp ?? (await this.stampFor(user));
    const login = { id, record: compact({ ...planned, stamp }) };
    this.vouchFor(req, user, login);
    return login;
  }

  /** The stored login's user. If the login has ended, the session is wiped as by a sign-out. */
  async restore(req: SignInRequest, id: unknown): Promise<object | false> {
    const { findUser, stampOf } = this.settings;
    const record = loginRecordOf(req);
    // What an earlier serializer stored may be an object, which must not reach a query.
    const isLive =
      isUserId(id) &&
      !this.hasExpired(record) &&
      !(record.tie && (await isLoggedOut(req, record.tie)));
    const user = isLive && asUser<object>(await findUser(id), 'findUser');
    if (user && (!stampOf || record.stamp === digestOf(await stampOf(user)))) {
      this.vouchFor(req, user, { id, record: this.keptUp(req, record) });
      this.hasRestoredAny = true;
      return user;
    }
    if (isLive && !this.hasRestoredAny && isRecent(record.at, JUST_NOW_S)) {
      this.warn(user ? UNSTEADY_STAMP : NOT_FOUND);
    }
    markSessionOwner(req, () => false);
    if (findSession(req)) await this.wipe(req);
    return false;
  }

  private hasExpired({ at, since }: LoginRecord): boolean {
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

  private vouchFor(req: SignInRequest, user: object, login: StoredLogin): void {
    markSessionOwner(req, (other) => other === user || this.idIn(other as object) === login.id);
    this.known.set(req, login);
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
