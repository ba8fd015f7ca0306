import { isFailure, misconfigured, type SignInError } from '../../lib/core/errors.js';
import type { UserId } from '../../lib/core/users.js';
import { defineHidden } from '../../lib/core/values.js';
import {
  checkCookieCanBeSet,
  currentUser,
  hasUnreadBody,
  isolationOf,
  offerResponse,
  requireSession,
  save,
  sessionKeysOf,
  storedLoginOf,
  write,
  type SignInRequest,
} from '../../lib/hosts/index.js';
import { recordFailure } from '../../lib/http/failures.js';
import type { RouteOptions } from '../../lib/http/route-options.js';
import { checkMayChangeFactors } from '../../lib/login/factor-changes.js';
import { admitWithSecondFactor } from '../../lib/login/gate.js';
import type { LoginDemands } from '../../lib/login/login-demands.js';
import type { Waiting } from '../../lib/login/second-factor.js';
import type { SetUp } from '../../lib/login/set-up.js';
import { ATTACH, routes, type StrategyContext } from '../../lib/passport/context.js';
import type { Outcome } from '../../lib/passport/outcome.js';
import { success } from '../../lib/passport/success.js';
import { loginRecordOf, type LoginRecord } from '../../lib/session/login-record.js';
import { isSessionOwner } from '../../lib/session/owner.js';
import { regenerateKeeping } from '../../lib/session/regenerate.js';
import { returnPathOf } from '../../lib/session/return-path.js';
import { NO_BODY_PARSER, SignInStrategy } from './strategy.js';

/** The base class of the strategies that need `setUpSignIn`. */
export abstract class FactorStrategy extends SignInStrategy {
  private attachedTo: SetUp | undefined;

  /** Called when the strategy is registered. */
  [ATTACH](setUp: SetUp): void {
    const [before, now] = [this.attachedTo, setUp].map((it) => it && isolationOf(it.instance));
    if (this.attachedTo && before !== now) {
      throw misconfigured(`${this.name}: give each Passport a strategy object of its own.`);
    }
    defineHidden(this, 'attachedTo', setUp);
    setUp.factors.set(this, async (userId, at) => (await this.hadFactor?.(userId, at)) ?? false);
  }

  /** Whether the user has a second factor of this kind that a login at `at` could have used. */
  protected hadFactor?(userId: UserId, at: number): Promise<boolean>;

  /** For `decide`: returns the route that is running, and refuses a post from another site. */
  protected routeOf(req: SignInRequest, options: RouteOptions): StrategyContext {
    const route = routes.get(req);
    if (!route) throw this.notSetUp();
    route.setUp.checkSameOrigin(req);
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
    const setUp = this.attachedTo;
    if (!setUp) throw this.notSetUp();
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
    { setUp, name }: StrategyContext,
    req: SignInRequest,
    options: RouteOptions,
    waiting: Waiting,
    spend: () => Promise<unknown>,
  ): Promise<Outcome> {
    const approved = await admitWithSecondFactor(setUp, req, waiting, name, spend);
    const { returnTo = returnPathOf(req, options), state } = waiting.pending;
    return success(req, options, { user: waiting.user, info: {} }, { returnTo, state, approved });
  }

  /** Records that this login has a second factor, because its user has just set one up. */
  protected async countAsSecondFactor(
    { setUp, name }: StrategyContext,
    req: SignInRequest,
  ): Promise<void> {
    const added = (record: LoginRecord): LoginRecord => ({
      ...record,
      methods: [...new Set([...(record.methods ?? []), name])],
      secondFactor: true,
    });
    const approved = setUp.admissionOf(req, currentUser(req)!);
    if (approved) approved.record = added(approved.record);
    const known = setUp.logins.known.get(req);
    if (!known || !isSessionOwner(req)) return;
    known.record = added(loginRecordOf(req));
    // A copy of the cookie from before must not gain the second factor too.
    await regenerateKeeping(req, () => true);
    if (storedLoginOf(req) === undefined) return; // It was signed out meanwhile.
    write(requireSession(req), sessionKeysOf(req).record, known.record);
    await save(req);
  }

  private notSetUp(): SignInError {
    return misconfigured(
      `${this.name}: this strategy needs setUpSignIn. Call it on the Passport that the strategy ` +
        'is registered on, before you make any route.',
    );
  }
}
