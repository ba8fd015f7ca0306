import { isFailure, misconfigured } from '../../lib/core/errors.js';
import { Refused, withDetails } from '../../lib/core/refusals.js';
import type { UserId } from '../../lib/core/users.js';
import {
  checkCookieCanBeSet,
  hasUnreadBody,
  isolationOf,
  offerResponse,
  requireSession,
  type SignInRequest,
} from '../../lib/hosts/index.js';
import { recordFailure } from '../../lib/http/failures.js';
import { isPageRequest } from '../../lib/http/pages.js';
import {
  isAuthorizeRoute,
  type AllRouteOptions,
  type RouteOptions,
} from '../../lib/http/route-options.js';
import { checkMayChangeFactors } from '../../lib/login/factors.js';
import type { LoginDemands } from '../../lib/login/login-demands.js';
import {
  getPendingSecondFactor,
  spendSecondFactor,
  type PendingSignIn,
  type Waiting,
} from '../../lib/login/second-factor.js';
import type { Factor, SetUp } from '../../lib/login/set-up.js';
import { checkLoginStands, noteNewFactor } from '../../lib/login/standing.js';
import { ATTACH, type RouteContext } from '../../lib/passport/context.js';
import type { Outcome } from '../../lib/passport/outcome.js';
import { needsSetUp } from '../../lib/passport/plain-context.js';
import { CONTEXT, NO_BODY_PARSER, SET_UP, SignInStrategy } from './strategy.js';

export const IS_ONLY_SECOND = Symbol('isOnlySecond');

/**
 * A route option of accounts. It stores a new factor in place of the strategy's own storage, so that
 * this is one transaction with the rest of the change.
 */
export const STORE_FACTOR = Symbol('storeFactor');

export interface StoringOptions<Stored> extends AllRouteOptions {
  [STORE_FACTOR]?: (factor: Stored) => Promise<unknown>;
}

/** The base class of the strategies that need `setUpSignIn`. */
export abstract class FactorStrategy extends SignInStrategy {
  /** Whether a factor of this kind is of no use but as a second factor. */
  readonly [IS_ONLY_SECOND]: boolean = false;

  override [ATTACH](setUp: SetUp): void {
    const [before, now] = [this[SET_UP], setUp].map((it) => it && isolationOf(it.instance));
    if (this[SET_UP] && before !== now) {
      throw misconfigured(`${this.name}: give each Passport a strategy object of its own.`);
    }
    super[ATTACH](setUp);
    if (!this.hadFactor) return;
    const had: Factor['had'] = (userId, at) => this.hadFactor!(userId, at);
    setUp.factors.set(this, { had, isOnlySecond: this[IS_ONLY_SECOND] });
  }

  /** Whether the user has a second factor of this kind that was made before `at`. */
  protected hadFactor?(userId: UserId, at: number): Promise<boolean>;

  /** For `decide`: returns the route that is running, and refuses a post from another site. */
  protected routeOf(req: SignInRequest, options: RouteOptions): RouteContext {
    const route = this[CONTEXT](req, options).requireSetUp(`${this.name}: this strategy`);
    route.checkSameOrigin();
    if (options.session !== false) {
      requireSession(req);
      checkCookieCanBeSet(req);
    }
    if (hasUnreadBody(req)) this.warnOnce(NO_BODY_PARSER);
    return route;
  }

  /**
   * For methods that the app calls: returns the set-up, and the request as its Passport sees it.
   */
  protected contextOf(req: SignInRequest, res?: unknown): [SetUp, SignInRequest] {
    const setUp = this[SET_UP];
    if (!setUp) throw needsSetUp(`${this.name}: this strategy`);
    offerResponse(req, res);
    return [setUp, setUp.viewOf(req)];
  }

  /** The ID of the user, if their login may change their second factors. `sendFailure` can answer a refusal. */
  protected async ownerIdOf(
    setUp: SetUp,
    req: SignInRequest,
    demands: LoginDemands,
  ): Promise<UserId> {
    try {
      const userId = setUp.logins.idOf(setUp.recentUserOf(req, demands));
      await checkMayChangeFactors(setUp, req, userId);
      await checkLoginStands(setUp, req);
      return userId;
    } catch (thrown) {
      if (isFailure(thrown)) recordFailure(req, { refusal: thrown });
      throw thrown;
    }
  }

  /**
   * Finishes a sign-in that waited for its second factor. `spend` uses the factor up, once every
   * other check has passed.
   */
  protected async finishSecondFactor(
    route: RouteContext,
    req: SignInRequest,
    _options: RouteOptions,
    { pending, user }: Waiting,
    spend: () => Promise<unknown>,
  ): Promise<Outcome> {
    const { setUp } = route;
    const { returnTo = route.returnPath(), state, isReset, remember = false } = pending;
    const spendBoth = (): Promise<void> =>
      spendSecondFactor(setUp, req, pending, spend).catch((thrown: unknown) => {
        throw backToForm(setUp, pending, thrown);
      });
    const proof = { first: pending, spend: spendBoth, returnTo, state, isReset, remember };
    return route.success({ user, info: {} }, proof);
  }

  /** Records that this login has a second factor, because its user has just set one up. */
  protected countAsSecondFactor({ setUp, name }: RouteContext, req: SignInRequest): Promise<void> {
    return noteNewFactor(setUp, req, name, true);
  }
}

/** Sends the visitor back to the form for the second factor, unless their sign-in has ended. */
export function backToForm(setUp: SetUp, pending: PendingSignIn, thrown: unknown): unknown {
  const { userId, returnTo } = pending;
  const isOver = isFailure(thrown) && thrown.code === 'state_mismatch';
  const ownPage = isOver ? undefined : setUp.settings.secondFactor?.url;
  return withDetails(thrown, { userId, returnTo, ownPage });
}

/**
 * The refusal for a code that no sign-in waits for. Autofill and the Enter key can each send the
 * form, so a browser whose first post got through is led on to where that one went.
 */
export async function nothingPending(
  route: RouteContext,
  req: SignInRequest,
  code: 'state_mismatch' | 'session_lost',
): Promise<Refused> {
  const { setUp, name } = route;
  if (!isPageRequest(req) || isAuthorizeRoute(route.options)) return new Refused(code);
  const pending = (await getPendingSecondFactor(setUp, req))?.pending;
  if (pending?.methods.includes(name)) {
    const ownPage = setUp.settings.secondFactor?.url;
    return new Refused('second_factor_required', { ownPage, returnTo: pending.returnTo });
  }
  const isRepeat = route.login()?.methods?.includes(name);
  return new Refused(code, { isRepeat, returnTo: route.returnPath() });
}
