import { type SignInRequest } from '../hosts/index.js';
import type { ProviderSession } from '../oauth/logout-token.js';
/** Names the provider's session that a login came from. Stored sessions have this format. */
export interface ProviderTie extends ProviderSession {
    /**
     * The login ends by this time (epoch milliseconds), so it cannot outlive a mark even if the app
     * raises `lifetime`.
     */
    until: number;
}
/** `lifetime` is in seconds. The extra hour covers the wait for a second factor. */
export declare function tieTo(session: ProviderSession, lifetime: number): ProviderTie;
export declare function checkHasStore(req: SignInRequest): void;
/** Whether the provider has ended the login. A logout in the second of the sign-in counts. */
export declare function isLoggedOut(req: SignInRequest, tie: ProviderTie): Promise<boolean>;
/** Ends the logins of that `sid`, or else of that `sub`, whose ID tokens are no newer than `issued`. */
export declare function markLogout(req: SignInRequest, { sid, sub, issued }: ProviderSession, lifetime: number): Promise<void>;
