import { isFailure, misconfigured } from '../../lib/core/errors.js';
import { withDetails } from '../../lib/core/refusals.js';
import {
  currentUser,
  passKeepingUser,
  requireSession,
  type SignInRequest,
} from '../../lib/hosts/index.js';
import { GUARDED_LOGIN_PAGE } from '../../lib/http/failure-answer.js';
import { recordFailure } from '../../lib/http/failures.js';
import { isPageRequest, leadsBackHere, pageAddressOf, withParams } from '../../lib/http/pages.js';
import type { RouteOptions } from '../../lib/http/route-options.js';
import { checkLogin } from '../../lib/login/login-demands.js';
import { routes, type StrategyContext } from '../../lib/passport/context.js';
import type { Outcome } from '../../lib/passport/outcome.js';
import type { LoginRecord } from '../../lib/session/login-record.js';
import { isUnrestored, NOT_RESTORED, ownLoginRecordOf } from '../../lib/session/owner.js';
import { localPath } from '../../lib/session/return-path.js';
import { SignInStrategy } from './strategy.js';

/** A misspelling of one of these route options would let every login pass. */
const DEMANDS = new Map(['maxAge', 'secondFactor'].map((name) => [name.toLowerCase(), name]));

/**
 * The strategy behind `passport.authenticate('signed-in')`. It never changes the session or its ID.
 */
export class Guard extends SignInStrategy {
  constructor(
    name: string,
    private readonly loginURL: string | undefined,
  ) {
    super(name);
  }

  protected decide(req: SignInRequest, options: RouteOptions): Outcome {
    const route = routes.get(req);
    this.warnOfMisspelt(options);
    if (options.secondFactor && !route) {
      throw misconfigured('The route option "secondFactor" needs setUpSignIn.');
    }
    try {
      const user = checkLogin(req, this.loginToCheck(req, options, route), options);
      // With sessions on and no callback, `success` would log in again and change the session ID.
      if (options.session !== false && !route?.hasCallback) {
        return (actions) => passKeepingUser(req, user, () => actions.pass());
      }
      if (route) route.proof = { user, kind: 'session' };
      return (actions) => actions.success(user);
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown;
      if (!currentUser(req)) requireSession(req);
      if (isUnrestored(req)) this.warnOnce(NOT_RESTORED);
      const redirect = route ? undefined : this.redirectToLogin(req, options);
      if (!redirect) throw withDetails(thrown, { loginURL: this.loginURL });
      recordFailure(req, { refusal: thrown });
      return redirect;
    }
  }

  private warnOfMisspelt(options: RouteOptions): void {
    for (const name in options) {
      const meant = DEMANDS.get(name.toLowerCase().replace(/[_-]/g, ''));
      if (meant && meant !== name) {
        this.warnOnce(`The route option "${name}" has no effect. Call it "${meant}".`);
      }
    }
  }

  private loginToCheck(
    req: SignInRequest,
    { maxAge, secondFactor }: RouteOptions,
    route: StrategyContext | undefined,
  ): LoginRecord | undefined {
    if (maxAge === undefined && !secondFactor) return undefined;
    return route ? route.setUp.loginOf(req) : ownLoginRecordOf(req);
  }

  /** Only for a Passport without `setUpSignIn`, which would otherwise answer the failure itself. */
  private redirectToLogin(req: SignInRequest, options: RouteOptions): Outcome | undefined {
    const { loginURL } = this;
    if (loginURL === undefined || req.method !== 'GET' || !isPageRequest(req)) return undefined;
    if (leadsBackHere(req, loginURL)) return void this.warnOnce(GUARDED_LOGIN_PAGE);
    const returnTo = localPath(options.returnTo) ?? pageAddressOf(req);
    return (actions) => actions.redirect(withParams(loginURL, { returnTo }));
  }
}
