import { type SignInRequest } from '../lib/passport/request.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { SignInStrategy, type Outcome } from '../lib/passport/strategy.js';
/** The options of `SignedInStrategy`. */
export interface SignedInOptions {
    /** Where a browser is sent to sign in. Without it, browsers get 401 too. */
    loginURL?: string | undefined;
    /** Replaces the name `signed-in`. */
    name?: string | undefined;
}
/** Makes `passport.authenticate('signed-in')` a guard. It never renews or writes the session. */
export declare class SignedInStrategy extends SignInStrategy {
    private readonly loginURL;
    constructor(options?: SignedInOptions);
    protected decide(req: SignInRequest, { maxAge, session }: RouteOptions): Outcome;
}
