// What a strategy may ask of its Passport during one run. There is always a context, so no strategy
// needs to know whether `setUpSignIn` was called.
import type { SignInError } from '../core/errors.js';
import type { Sealer } from '../core/seal.js';
import type { UserId } from '../core/users.js';
import type { Awaitable } from '../core/values.js';
import type { Verified } from '../core/verify.js';
import type { Answer } from '../hosts/index.js';
import type { RouteOptions, SignInInfo } from '../http/route-options.js';
import type { FirstStep } from '../login/evidence.js';
import type { LoginRequest } from '../login/request-login.js';
import type { SetUp } from '../login/set-up.js';
import type { LoginRecord } from '../session/login-record.js';
import type { ProviderSessionRef } from '../session/logout-marks.js';
import type { SingleUse } from '../throttle/single-use.js';
import type { Outcome } from './outcome.js';

/** How a strategy's user proved who they are. With no details, they gave a first factor just now. */
export interface Proof
  extends SignInInfo, Pick<LoginRequest, 'remember' | 'confirm' | 'spend' | 'stamp' | 'isReset'> {
  /** They gave two factors at once. */
  isTwoFactor?: boolean;
  /** They gave the second factor for this first step. */
  first?: FirstStep;
  providerSession?: ProviderSessionRef | undefined;
}

export interface StrategyContext {
  /** The name that the route knows the strategy by. */
  readonly name: string;
  /** The app's key for cookies that hold unfinished sign-ins, if it has given one. */
  readonly sealer: Sealer | undefined;
  /** The list of used sign-ins that the app's servers share, if they share one. */
  readonly sharedSingleUse: SingleUse | undefined;

  /** For what cannot work without `setUpSignIn`. `subject` starts the error's message. */
  requireSetUp(subject: string): RouteContext;
  /** The user's ID, if it can be known. */
  idOf(user: object): UserId | undefined;
  /** The login of the request's user. */
  login(): LoginRecord | undefined;
  /** The page that the visitor wanted. */
  returnPath(): string | undefined;
  /** The value, if a visitor may be sent there. */
  safeReturnPath(value: unknown): string | undefined;
  wantsRemembering(): boolean;

  /** Throws `cross_site` for a request that another site's page has posted. */
  checkSameOrigin(): void;
  /** Throws a failure if the login is too old to add a way to sign in. */
  checkRecentLogin(): void;
  /** Throws a failure if the login has ended since this request began. */
  checkLoginStands(): Promise<void>;

  /** The user has proved who they are. */
  success(verified: Verified, proof?: Proof): Awaitable<Outcome>;
  /** A token shows who the user is. It becomes a login only on a route with `session: true`. */
  tokenAccepted(user: object, confirm: () => Promise<unknown>): Outcome;
  /** The request's user may pass, and their login stays as it is. */
  guardPassed(user: object): Outcome;
  /** Ends a link on a route that signs people in. `success` would log in, and a link must not. */
  linked(returnTo: string | undefined): Outcome;
  /** Passport and a custom callback get `challenge` and `status`, in place of the refusal. */
  failure(refusal: SignInError, challenge: unknown, status: number | undefined): Outcome;
}

/** The context on a route of a Passport that is set up. */
export interface RouteContext extends StrategyContext {
  readonly setUp: SetUp;
  readonly options: RouteOptions;
  /** The route's whole list. */
  readonly strategies: readonly unknown[];
  /** Like `tokenAccepted`, but the token never becomes a login, and no guard takes it for one. */
  scopedTokenAccepted(user: object, scopes: string[]): Outcome;
  /** Answers the request, in place of one of Passport's actions. */
  answer(answer: Answer): Outcome;
}

/** A strategy with this method is told which instance it was registered on. */
export const ATTACH = Symbol('attach');

/**
 * A strategy with this flag checks for itself whether an account may be linked. Only the strategy
 * can tell the request that starts a link from the one that finishes it.
 */
export const CHECKS_LINKS = Symbol('checksLinks');

/** Marks this library's strategies, which keep their own return path. */
export const OWN_STRATEGY = Symbol('ownStrategy');
