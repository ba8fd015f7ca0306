import { type SignInRequest } from '../hosts/index.js';
import type { Sealer } from '../seal.js';
import { PendingList, type Pending, type PendingKind } from './pending.js';
/** How the cookies of one request are encrypted. */
export interface Sealing {
    sealer: Sealer;
    /** Whether the site is on HTTPS. */
    isSecure: boolean;
}
/** The list in the request's session. With no session, it is in cookies that `sealing` encrypts. */
export declare function pendingIn<Entry extends Pending>(req: SignInRequest, kind: PendingKind, sealing: Sealing | undefined): PendingList<Entry>;
/** Clears the cookies of this Passport's sign-ins under way. `all` clears every Passport's. */
export declare function clearSealedCookies(req: SignInRequest, all?: boolean): void;
/** Whether the request came with a cookie of this kind, readable or not. */
export declare function hasSealedCookie(req: SignInRequest, kind: PendingKind, sealing: Sealing): boolean;
