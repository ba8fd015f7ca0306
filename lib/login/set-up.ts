// What the routes and strategies of one instance share, once `setUpSignIn` has been called on it.
import { misconfigured, SignInError } from '../core/errors.js';
import { Sealer } from '../core/seal.js';
import { isSameId, type UserId } from '../core/users.js';
import { compact, defineHidden } from '../core/values.js';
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
import type { LoginRecord } from '../session/login-record.js';
import { Logins } from '../session/logins.js';
import { ownLoginRecordOf } from '../session/owner.js';
import type { Pending, PendingKind, PendingList } from '../session/pending.js';
import { pendingIn } from '../session/sealed-cookies.js';
import { MemoryReplayCache, SharedReplayCache, type SingleUse } from '../throttle/single-use.js';
import { checkLogin, type LoginDemands } from './login-demands.js';
import type { SignInEvent, SignInSettings } from './sign-in-options.js';

/** How recent a login must be, in seconds, to add a way to sign in. */
const RECENT_S = 10 * 60;

/** A user who has passed every check in this request. */
export interface ApprovedLogin {
  user: object;
  /** It can be missing if no option made it necessary to look the user up. */
  id: UserId | undefined;
  strategy: string | undefined;
  record: LoginRecord;
  remember: boolean;
  /** Whether `onEvent` has been told, or is not to be. */
  isAnnounced: boolean;
}

/** Whether the user has a second factor of one kind that a login at `at` could have used. */
export type HadFactor = (userId: UserId, at: number) => Promise<boolean>;

export type EventDetails = {
  [Field in Exclude<keyof SignInEvent, 'type' | 'req'>]?: SignInEvent[Field] | undefined;
};

export class SetUp {
  readonly logins: Logins;
  readonly warn: Warn;
  readonly singleUse: SingleUse;
  readonly admissions = new RequestSlot<ApprovedLogin>();
  /** One function for each strategy that stores second factors. */
  readonly factors = new Map<object, HadFactor>();
  readonly #settings: Readonly<SignInSettings>; // Private, so that a log shows no secret.
  readonly #sealer: Sealer | undefined;

  constructor(
    readonly instance: object,
    settings: Readonly<SignInSettings>,
  ) {
    this.#settings = settings;
    this.#sealer = settings.secret && new Sealer(settings.secret, 'pending');
    this.logins = new Logins('setUpSignIn', { ...settings, isStrict: true });
    this.warn = this.logins.warn;
    this.singleUse = settings.singleUse
      ? new SharedReplayCache(settings.singleUse)
      : new MemoryReplayCache();
  }

  get settings(): Readonly<SignInSettings> {
    return this.#settings;
  }

  get sealer(): Sealer | undefined {
    return this.#sealer;
  }

  get site(): Site {
    return { loginURL: this.settings.loginURL, warn: this.warn };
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

  /** The login of the request's user: one made in this request, or else the session's. */
  loginOf(req: SignInRequest): LoginRecord | undefined {
    const user = currentUser(req);
    return user && (this.admissionOf(req, user)?.record ?? ownLoginRecordOf(req));
  }

  admissionOf(req: SignInRequest, user: object): ApprovedLogin | undefined {
    const approved = this.admissions.get(req);
    if (!approved || approved.user === user) return approved;
    return isSameId(approved.id, this.logins.idIn(user)) ? approved : undefined;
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
    // A form with a hidden field beside its checkbox sends a list.
    const values = [bodyOf(req).remember ?? queryOf(req).remember].flat();
    const isAsked = values.some((it) => [true, 1, 'on', 'true', '1'].includes(it as string));
    if (isAsked && !this.settings.rememberFor) {
      this.warn('A sign-in has the field "remember". It has no effect without "rememberFor".');
    }
    return isAsked && this.settings.rememberFor !== undefined;
  }

  /** Tells `onEvent`, without waiting for it. */
  emit(type: SignInEvent['type'], req: SignInRequest, details: EventDetails = {}): void {
    const { onEvent } = this.settings;
    if (!onEvent) return;
    const event = { type, ...compact(details) } as SignInEvent;
    defineHidden(event, 'req', handlerRequestOf(req));
    new Promise((resolve) => resolve(onEvent(event))).catch(() =>
      this.warn('onEvent threw or rejected, so an event may be lost. Catch its errors there.'),
    );
  }

  emitError(req: SignInRequest, error: Error, strategy?: string): void {
    const code = error instanceof SignInError ? error.code : undefined;
    this.emit('error', req, { strategy, code, error });
  }
}
