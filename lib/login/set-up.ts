// What the routes and strategies of one instance share, once `setUpSignIn` has been called on it.
import { isFailure, misconfigured, SignInError, toError } from '../core/errors.js';
import { detailsOf } from '../core/refusals.js';
import { Sealer } from '../core/seal.js';
import { isSameId, type UserId } from '../core/users.js';
import { compact, defineHidden, isTicked } from '../core/values.js';
import type { Warn } from '../core/warnings.js';
import {
  bodyOf,
  currentUser,
  findSession,
  handlerRequestOf,
  mayBeSecure,
  queryOf,
  RequestSlot,
  viewFor,
  type SignInRequest,
} from '../hosts/index.js';
import { checkSameOrigin } from '../http/cross-site.js';
import type { Site } from '../http/failure-answer.js';
import { recordFailure } from '../http/failures.js';
import type { LoginRecord, StoredLogin } from '../session/login-record.js';
import { Logins } from '../session/logins.js';
import { ownLoginRecordOf } from '../session/owner.js';
import type { Pending, PendingKind, PendingList } from '../session/pending.js';
import { returnPathIn } from '../session/return-path.js';
import { pendingIn } from '../session/sealed-cookies.js';
import { MemoryReplayCache, SharedReplayCache, type SingleUse } from '../throttle/single-use.js';
import { checkLogin, type LoginDemands } from './login-demands.js';
import type { Candidate, LoginRequest, RequestLogin } from './request-login.js';
import type { SignInEvent, SignInSettings } from './sign-in-options.js';

/** How recent a login must be, in seconds, to add a way to sign in. */
const RECENT_S = 10 * 60;

/** What a strategy that stores second factors can say about them. */
export interface Factor {
  /** Whether the user has one that was made before `at`. */
  had: (userId: UserId, at: number) => Promise<boolean>;
  /** It is of no use but as a second factor, unlike a passkey. */
  isOnlySecond: boolean;
}

/** What `passport-signin/accounts` adds to the set-up that it makes. */
export interface Layer {
  /** Gives each login a row. */
  logins: Logins;
  site: Pick<Site, 'stepUpURL' | 'ownOrigin'>;
  /** Throws for a user whose `BearerStrategy` token must not count. Such a token skips the gate. */
  checkTokenUser(id: UserId): Promise<void>;
  /** Runs first in the gate. It may refuse the user, or change what is asked of them. */
  beforeGate(req: SignInRequest, id: UserId, request: LoginRequest): Promise<LoginRequest>;
  /** Runs once the user has passed. It throws if there is another step before the login. */
  afterGate(req: SignInRequest, login: StoredLogin, request: LoginRequest): Promise<void>;
}

export type EventDetails = {
  [Field in Exclude<keyof SignInEvent, 'type' | 'req'>]?: SignInEvent[Field] | undefined;
};

export class SetUp {
  readonly logins: Logins;
  readonly warn: Warn;
  readonly singleUse: SingleUse;
  /** The notes of `session-ended.ts`. In memory they are apart, so they cannot fill `singleUse`. */
  readonly notes: SingleUse;
  /** Whether the gate can refuse anyone. */
  readonly hasRules: boolean;
  /** One entry for each strategy that stores second factors. */
  readonly factors = new Map<object, Factor>();
  readonly #requests = new RequestSlot<RequestLogin>();
  readonly #settings: Readonly<SignInSettings>; // Private, so that a log shows no secret.
  readonly #sealer: Sealer | undefined;

  constructor(
    readonly instance: object,
    settings: Readonly<SignInSettings>,
    readonly layer?: Layer,
  ) {
    this.#settings = settings;
    this.#sealer = settings.secret && new Sealer(settings.secret, 'pending');
    this.logins = layer?.logins ?? new Logins('setUpSignIn', { ...settings, isStrict: true });
    this.warn = this.logins.warn;
    this.hasRules = Boolean(settings.mayEnter ?? settings.secondFactor);
    this.singleUse = settings.singleUse
      ? new SharedReplayCache(settings.singleUse)
      : new MemoryReplayCache();
    this.notes = settings.singleUse ? this.singleUse : new MemoryReplayCache(undefined, true);
  }

  get settings(): Readonly<SignInSettings> {
    return this.#settings;
  }

  get sealer(): Sealer | undefined {
    return this.#sealer;
  }

  get site(): Site {
    const { loginURL, returnOrigins } = this.settings;
    const { stepUpURL, ownOrigin } = this.layer?.site ?? {};
    return { loginURL, returnOrigins, stepUpURL, ownOrigin, warn: this.warn };
  }

  /** The app's request as this instance sees it. */
  viewOf(req: SignInRequest): SignInRequest {
    return viewFor(this.instance, req);
  }

  /**
   * The browser's unfinished steps of one kind. Without a session they are in encrypted cookies.
   */
  pending<Entry extends Pending>(req: SignInRequest, kind: PendingKind): PendingList<Entry> {
    const { sealer } = this;
    if (!sealer && !findSession(req)) {
      throw misconfigured(
        'This request has no session to store the sign-in. Add session middleware, and check ' +
          'that its store is connected. If the app keeps no sessions, give setUpSignIn a "secret".',
      );
    }
    return pendingIn(req, kind, sealer && { sealer, isSecure: mayBeSecure(req) });
  }

  /** Whether `pending` can be called. */
  canKeepPending(req: SignInRequest): boolean {
    return this.sealer !== undefined || findSession(req) !== undefined;
  }

  /** What this Passport knows about the request's login so far. */
  requestLogin(req: SignInRequest): RequestLogin {
    let login = this.#requests.get(req);
    if (!login) this.#requests.set(req, (login = { candidates: [] }));
    return login;
  }

  addCandidate(req: SignInRequest, given: Omit<Candidate, 'id'>): Candidate {
    const candidate = { ...given, id: this.logins.looseIdOf(given.user) };
    this.requestLogin(req).candidates.push(candidate);
    return candidate;
  }

  candidateFor(req: SignInRequest, user: object): Candidate | undefined {
    return this.requestLogin(req).candidates.findLast(
      (it) => it.user === user || isSameId(it.id, this.logins.looseIdOf(user)),
    );
  }

  /** Takes back every approval. A user whom a token has identified is still known by that token. */
  forgetApprovals(req: SignInRequest): void {
    const login = this.requestLogin(req);
    login.candidates = login.candidates
      .filter(({ evidence }) => evidence.kind === 'token')
      .map((candidate) => ({ ...candidate, approved: undefined }));
  }

  /** The login of the request's user: one made in this request, or else the session's. */
  loginOf(req: SignInRequest): LoginRecord | undefined {
    const user = currentUser(req);
    return user && (this.candidateFor(req, user)?.approved?.record ?? ownLoginRecordOf(req));
  }

  returnPathOf(req: SignInRequest, route?: { returnTo?: unknown }): string | undefined {
    return returnPathIn(req, route, this.settings.returnOrigins);
  }

  /**
   * Returns the request's user. Throws a failure if their login is too old to add a way to sign in.
   */
  recentUserOf(
    req: SignInRequest,
    { maxAge = RECENT_S, secondFactor }: LoginDemands = {},
  ): Express.User {
    return checkLogin(req, this.loginOf(req), { maxAge, secondFactor });
  }

  /** Throws `cross_site` for a request that another site's page has posted. */
  checkSameOrigin(req: SignInRequest): void {
    checkSameOrigin(req, this.settings.trustedOrigins ?? [], this.warn);
  }

  /** Whether the request that begins a sign-in asks to stay signed in. */
  wantsRemembering(req: SignInRequest): boolean {
    const isAsked = isTicked(bodyOf(req).remember ?? queryOf(req).remember);
    if (isAsked && !this.settings.rememberFor) {
      this.warn('A sign-in has the field "remember". It has no effect without "rememberFor".');
    }
    return isAsked && this.settings.rememberFor !== undefined;
  }

  /** Tells `onEvent`, without waiting for it. */
  emit(
    type: SignInEvent['type'],
    req: SignInRequest | undefined,
    details: EventDetails = {},
  ): void {
    const { onEvent } = this.settings;
    if (!onEvent) return;
    const actorId = details.actorId ?? (req && this.requestLogin(req).session?.record.actor?.id);
    const event = { type, ...compact({ ...details, actorId }) } as SignInEvent;
    defineHidden(event, 'req', req && handlerRequestOf(req));
    new Promise((resolve) => resolve(onEvent(event))).catch(() =>
      this.warn('onEvent threw or rejected, so an event may be lost. Catch its errors there.'),
    );
  }

  /** Tells `onEvent` why a request was refused, or what broke. */
  report(req: SignInRequest | undefined, error: Error, strategy?: string): void {
    // An error may pass several callers on its way out of one request.
    const login = req && this.requestLogin(req);
    if (login?.reported === error) return;
    if (login) login.reported = error;
    const code = error instanceof SignInError ? (error.code as SignInEvent['code']) : undefined;
    if (!isFailure(error)) return this.emit('error', req, { strategy, code, error });
    const { isGuard, userId, reason } = detailsOf(error);
    // The first has an event of its own, and the second is only a visitor who has yet to sign in.
    if (code === 'second_factor_required' || (isGuard && code === 'not_signed_in')) return;
    this.emit('failed', req, { strategy, code, userId, reason });
  }

  /**
   * Runs work that no route will answer for. What it throws is reported, and a failure is recorded
   * so that `sendFailure` can answer it.
   */
  async reporting<T>(req: SignInRequest, work: () => Promise<T>, strategy?: string): Promise<T> {
    try {
      return await work();
    } catch (thrown) {
      const error = toError(thrown);
      if (isFailure(error)) recordFailure(req, { refusal: error });
      this.report(req, error, strategy);
      throw error;
    }
  }
}
