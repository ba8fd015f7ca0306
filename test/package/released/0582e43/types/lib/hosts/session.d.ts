import { type Session, type SessionLayer } from './host.js';
import type { SignInRequest } from './request.js';
export declare function layerOf(session: Session): SessionLayer;
/** The request's session, if it has one. Ask again after `regenerate`, which may replace it. */
export declare function findSession(req: SignInRequest): Session | undefined;
export declare function requireSession(req: SignInRequest): Session;
/**
 * Sets a key, or clears it for undefined. It assigns first, as some middleware misses a `delete`.
 */
export declare function write(session: Session, key: string, value: unknown): void;
/** The session's data, without the middleware's own fields. */
export declare function entriesOf(session: Session): [key: string, value: unknown][];
/** The session's ID in its store. There is none if the whole session travels in a cookie. */
export declare function storedIdOf(req: SignInRequest): string | undefined;
/** Whether the whole session travels in a cookie, which browsers drop beyond 4 KB. */
export declare function livesInCookie(req: SignInRequest): boolean;
/** Whether the session was made for this request, because no cookie led to an earlier one. */
export declare function isNewSession(req: SignInRequest): boolean;
