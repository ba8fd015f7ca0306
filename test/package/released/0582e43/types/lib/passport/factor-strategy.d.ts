import { type SignInRequest } from '../hosts/index.js';
import type { UserId } from '../users.js';
import type { LoginDemands } from './login-demands.js';
import type { RouteOptions } from './route-options.js';
import { ATTACH, type Route } from './route.js';
import type { Waiting } from './second-factor.js';
import type { SetUp } from './set-up.js';
import { SignInStrategy, type Outcome } from './strategy.js';
/** The base class of the strategies that need `setUpSignIn`. */
export declare abstract class FactorStrategy extends SignInStrategy {
    private attachedTo;
    /** Called when the strategy is registered. */
    [ATTACH](setUp: SetUp): void;
    /** Whether the user has a second factor of this kind that a login at `at` could have used. */
    protected hadFactor?(userId: UserId, at: number): Promise<boolean>;
    /** For `decide`: returns the route that is running, and refuses a post from another site. */
    protected routeOf(req: SignInRequest, options: RouteOptions): Route;
    /**
     * For methods that the app calls: returns the set-up, and the request as its Passport sees it.
     */
    protected contextOf(req: SignInRequest, res?: unknown): [SetUp, SignInRequest];
    /** The ID of the user, if their login may change their second factors. `sendFailure` can answer a refusal. */
    protected ownerIdOf(setUp: SetUp, req: SignInRequest, demands: LoginDemands): Promise<UserId>;
    /**
     * Finishes a sign-in that waited for its second factor. `spend` uses the factor up, once every
     * other check has passed.
     */
    protected finishSecondFactor({ setUp, name }: Route, req: SignInRequest, options: RouteOptions, waiting: Waiting, spend: () => Promise<unknown>): Promise<Outcome>;
    /** Records that this login has a second factor, because its user has just set one up. */
    protected countAsSecondFactor({ setUp, name }: Route, req: SignInRequest): Promise<void>;
    private notSetUp;
}
