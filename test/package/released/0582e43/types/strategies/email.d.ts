import { type SignInRequest } from '../lib/hosts/index.js';
import { type EmailIdentity, type EmailOptions, type EmailToSend } from '../lib/passport/email-options.js';
import { FactorStrategy } from '../lib/passport/factor-strategy.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { CHECKS_LINKS } from '../lib/passport/route.js';
import type { Outcome } from '../lib/passport/strategy.js';
import { type EmailThrottleOptions } from '../lib/throttle/mails.js';
import { type Verify } from '../lib/verify.js';
export type { EmailIdentity, EmailOptions, EmailThrottleOptions, EmailToSend };
/**
 * Signs users in and up with a code that is mailed to them. Its name is `email`, and it needs
 * `setUpSignIn`. A POST with the field `email` starts, and may also have `returnTo` and `remember`.
 * A browser is then redirected to `callbackURL`, and a script gets 202. A POST with the field
 * `code` finishes.
 *
 * A wrong, expired or used code fails with `code_rejected`, and one from another browser with
 * `session_lost`. If verify throws, the code is used up all the same. With `session: false`,
 * `setUpSignIn` needs a `secret`, and the client must keep cookies between the two posts.
 *
 * `passport.authorize('email')` proves an address for the signed-in user, and needs a session. Only
 * that user can finish, and a sign-out or a new stamp cancels the code. If the code is posted to
 * the `authorize` route, its next handler runs with verify's user in `req.account`. An
 * `authenticate` route redirects instead, and signs nobody in.
 */
export declare class EmailStrategy extends FactorStrategy {
    private readonly emailSettings;
    private readonly emailCodes;
    private readonly mailThrottle;
    private readonly spentCodes;
    private readonly verifyAddress;
    readonly [CHECKS_LINKS]: boolean;
    constructor(options: EmailOptions, verify: Verify<EmailIdentity>);
    /**
     * Returns the address to which this browser's code was sent, or `undefined` if it has asked for
     * none.
     */
    pendingAddressOf(req: SignInRequest, res?: unknown): string | undefined;
    protected decide(req: SignInRequest, options: RouteOptions): Promise<Outcome>;
    private startWithMail;
    private mailCode;
    private finishWithCode;
    /**
     * Uses the code up. Throws a failure if it is wrong or expired, or another request has used it.
     */
    private spendCode;
    private singleUseOn;
}
