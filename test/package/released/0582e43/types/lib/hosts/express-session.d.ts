import { type SessionLayer } from './host.js';
import { type SignInRequest } from './request.js';
export declare const expressSession: SessionLayer;
/** Notes that the request's app has sessions, in case its middleware is wrapped in another. */
export declare function noteSessionUse(req: SignInRequest): void;
/**
 * Whether the request should have had a session. While its store is disconnected, express-session
 * passes requests on and leaves no trace on them.
 */
export declare function isSessionMissing(req: SignInRequest): boolean;
/**
 * Runs `answer`, which may end the response. On a WebSocket upgrade, apps pass `{}` as the
 * response. express-session would end it again once its store has answered, and throw a TypeError
 * that nothing can catch. Hiding the session ID prevents that, because it then stores nothing.
 */
export declare function answerWithoutCrashing(req: SignInRequest, answer: () => void): void;
