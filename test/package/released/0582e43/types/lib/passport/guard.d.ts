import { type SignInRequest } from '../hosts/index.js';
import type { RouteOptions } from './route-options.js';
import { SignInStrategy, type Outcome } from './strategy.js';
/**
 * The strategy behind `passport.authenticate('signed-in')`. It never changes the session or its ID.
 */
export declare class Guard extends SignInStrategy {
    private readonly loginURL;
    constructor(name: string, loginURL: string | undefined);
    protected decide(req: SignInRequest, options: RouteOptions): Outcome;
    private warnOfMisspelt;
    private loginToCheck;
    /** Only for a Passport without `setUpSignIn`, which would otherwise answer the failure itself. */
    private redirectToLogin;
}
