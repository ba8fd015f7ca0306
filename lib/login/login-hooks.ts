// What `setUpSignIn` does at every login and logout, whether a strategy or the app asked for it.
import { isFailure, misconfigured, toError } from '../core/errors.js';
import { detailsOf } from '../core/refusals.js';
import { PENDING_NAMES } from '../core/session-keys.js';
import { asUser, isSameId, isUserId, type UserId } from '../core/users.js';
import { compact } from '../core/values.js';
import {
  checkCookieCanBeSet,
  cookieLifetimeOf,
  findSession,
  RequestSlot,
  requireSession,
  sessionKeysOf,
  storedLoginOf,
  watchForWithheldCookie,
  write,
  type LoginCall,
  type SignInRequest,
} from '../hosts/index.js';
import { publicPartOf, recordFailure } from '../http/failures.js';
import { carryNothingPending, carryThroughLogin } from '../session/carry.js';
import { carryCookieLifetime, forgetRemembered } from '../session/cookie-lifetime.js';
import { loginRecordOf, type LoginRecord } from '../session/login-record.js';
import type { ProviderSessionRef } from '../session/logout-marks.js';
import { returnPathOf } from '../session/return-path.js';
import { clearSealedCookies } from '../session/sealed-cookies.js';
import { checkLoginPolicy, looseIdOf } from './gate.js';
import { dropPendingSignIn } from './second-factor.js';
import type { SetUp } from './set-up.js';

/** Set by a provider's callback, if that provider can end the login which this request makes. */
export const providerSessions = new RequestSlot<ProviderSessionRef>();

/** The user whom a session or a token identified in this request. */
interface Recognition {
  user: object;
  /** The route asked for the token to become a login. */
  mayLogIn: boolean;
}

export class LoginHooks {
  readonly recognised = new RequestSlot<Recognition>();

  constructor(private readonly setUp: SetUp) {}

  /**
   * Checks that the user may sign in. It returns no promise if there is nothing to check, so that
   * `req.login` can stay synchronous.
   */
  beforeLogin(
    req: SignInRequest,
    user: object,
    { session, byOtherPassport }: LoginCall,
    skipSecondFactor = false,
  ): Promise<unknown> | undefined {
    const { setUp } = this;
    const { mayEnter, secondFactor } = setUp.settings;
    if (!user || setUp.admissionOf(req, user)) return undefined;
    const recognised = this.recognised.get(req);
    if (!session && (recognised?.user === user || !(mayEnter ?? secondFactor))) return undefined;

    const id = looseIdOf(setUp, user);
    const isTheirs = isSameId(id, storedLoginOf(req));
    const isVouchedFor = isTheirs && isSameId(id, setUp.logins.known.get(req)?.id);
    const isRecognised = recognised && isSameId(id, looseIdOf(setUp, recognised.user));
    const earlier = this.earlierRecordOf(req, id);
    const request = {
      user,
      record: earlier ?? {
        // With no session, this may be another Passport accepting a token, so it is not recent.
        [isRecognised || !session ? 'since' : 'at']: Date.now(),
        methods: [],
        tie: providerSessions.get(req),
      },
      isExempt: skipSecondFactor || isVouchedFor || (isRecognised && recognised.mayLogIn),
      isOld: earlier !== undefined,
      mayNotBeAppUser: byOtherPassport && !session,
      remember: earlier ? Boolean(earlier.remember) : setUp.wantsRemembering(req),
      info: { returnTo: returnPathOf(req) },
    };
    return checkLoginPolicy(setUp, req, request).then(
      (approved) => {
        setUp.admissions.set(req, { ...approved, isAnnounced: isTheirs });
        if (!session) this.announce(req);
      },
      (thrown: unknown) => {
        const error = toError(thrown);
        if (isFailure(error)) recordFailure(req, { refusal: error });
        this.report(req, error);
        throw error;
      },
    );
  }

  /** The record of the session's login, if that is this user's. The new login keeps its time. */
  earlierRecordOf(req: SignInRequest, id: UserId | undefined): LoginRecord | undefined {
    const known = this.setUp.logins.known.get(req);
    if (known && isSameId(id, known.id)) return { ...known.record, stamp: undefined };
    if (!isSameId(id, storedLoginOf(req))) return undefined;
    // Nothing has checked this login, and it may have ended. So the new one does not count as
    // recent, or as having a second factor.
    const { at, since = at ?? Date.now(), ...rest } = loginRecordOf(req);
    return { ...rest, since, stamp: undefined, secondFactor: undefined };
  }

  async logIn(req: SignInRequest, user: object, proceed: () => Promise<unknown>): Promise<void> {
    const { setUp } = this;
    if (!asUser(user, 'The caller of the login')) throw misconfigured('A login needs a user.');
    requireSession(req);
    checkCookieCanBeSet(req);
    setUp.logins.idOf(user); // A bad ID throws here, before the old session is gone.
    await this.beforeLogin(req, user, { session: true });
    const approved = setUp.admissionOf(req, user)!;
    try {
      const stamp = approved.record.stamp ?? (await setUp.logins.stampFor(user));
      approved.record = { ...approved.record, stamp: undefined }; // A later login reads it anew.
      // A new stamp also ends what a copy of the cookie may have begun, such as a link.
      const isTheirs = isSameId(approved.id, storedLoginOf(req));
      if (isTheirs && stamp !== loginRecordOf(req).stamp) carryNothingPending(req);
      const remember = this.prepareSession(req, approved.remember);
      setUp.logins.planned.set(req, { ...approved.record, stamp, remember });
      await proceed();
    } catch (thrown) {
      setUp.admissions.set(req, undefined);
      setUp.emitError(req, toError(thrown), approved.strategy);
      throw thrown;
    } finally {
      setUp.logins.planned.set(req, undefined);
    }
    this.announce(req);
  }

  async logOut(req: SignInRequest, proceed: () => Promise<unknown>): Promise<void> {
    const { setUp } = this;
    const userId = storedLoginOf(req);
    const pending = dropPendingSignIn(setUp, req);
    setUp.admissions.set(req, undefined);
    await proceed();
    if (pending) await setUp.singleUse.spend(pending);
    if (isUserId(userId)) setUp.emit('signed_out', req, { userId });
  }

  /**
   * Removes our session keys. Passport's logout would leave them under `keepSessionInfo`, or with
   * session middleware that keeps its data.
   */
  tidyBeforeLogOut(req: SignInRequest): void {
    const session = findSession(req);
    if (!session) return clearSealedCookies(req);
    forgetRemembered(req);
    const keys = sessionKeysOf(req);
    for (const name of ['record', ...PENDING_NAMES] as const) write(session, keys[name], undefined);
  }

  /** Tells `onEvent` of the request's sign-in, once. */
  announce(req: SignInRequest): void {
    const approved = this.setUp.admissions.get(req);
    if (!approved || approved.isAnnounced) return;
    approved.isAnnounced = true;
    this.setUp.emit('signed_in', req, { strategy: approved.strategy, userId: approved.id });
  }

  /** Tells `onEvent` why a request was refused, or what broke. */
  report(req: SignInRequest, error: Error, strategy?: string): void {
    if (!isFailure(error)) return this.setUp.emitError(req, error, strategy);
    const { code } = publicPartOf(error);
    const { isGuard, userId } = detailsOf(error);
    // The first has an event of its own, and the second is only a visitor who has yet to sign in.
    if (code === 'second_factor_required' || (isGuard && code === 'not_signed_in')) return;
    this.setUp.emit('failed', req, { strategy, code, userId });
  }

  /**
   * Chooses what to keep when the login regenerates the session. Returns the record's `remember`.
   */
  private prepareSession(req: SignInRequest, remember: boolean): LoginRecord['remember'] {
    const { rememberFor } = this.setUp.settings;
    const before = loginRecordOf(req).remember;
    dropPendingSignIn(this.setUp, req);
    forgetRemembered(req);
    carryThroughLogin(req);
    watchForWithheldCookie(req, this.setUp.warn);
    if (!remember || !rememberFor) return undefined;
    carryCookieLifetime(req, rememberFor * 1000);
    return before ?? compact({ usual: cookieLifetimeOf(req) });
  }
}
