import { isFailure } from '../../lib/core/errors.js';
import { withDetails } from '../../lib/core/refusals.js';
import { currentUser, requireSession, type SignInRequest } from '../../lib/hosts/index.js';
import type { RouteOptions } from '../../lib/http/route-options.js';
import { checkLogin } from '../../lib/login/login-demands.js';
import type { Outcome } from '../../lib/passport/outcome.js';
import { isUnrestored, NOT_RESTORED } from '../../lib/session/owner.js';
import { CONTEXT, SignInStrategy } from './strategy.js';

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
    const context = this[CONTEXT](req, options);
    this.warnOfMisspelt(options);
    if (options.secondFactor) context.requireSetUp('The route option "secondFactor"');
    try {
      const hasDemands = options.maxAge !== undefined || options.secondFactor;
      return context.guardPassed(
        checkLogin(req, hasDemands ? context.login() : undefined, options),
      );
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown;
      if (!currentUser(req)) requireSession(req);
      if (isUnrestored(req)) this.warnOnce(NOT_RESTORED);
      throw withDetails(thrown, { loginURL: this.loginURL });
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
}
