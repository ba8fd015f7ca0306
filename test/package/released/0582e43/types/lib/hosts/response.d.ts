import type { Answer } from './host.js';
import type { SignInRequest } from './request.js';
/** Remembers the response, for a framework that has no `req.res`. */
export declare function offerResponse(req: SignInRequest, res: unknown): void;
export declare function addCookie(req: SignInRequest, line: string): void;
/** Keeps the response out of every cache. It does nothing if there is none, or it has been sent. */
export declare function forbidCaching(req: SignInRequest): void;
/** Gives false if there is no response, as on a WebSocket upgrade. */
export declare function send(req: SignInRequest, answer: Answer): boolean;
/** Calls a middleware's `next`, which is the last of `rest`. On Koa, an error is thrown instead. */
export declare function goOn(req: SignInRequest, rest: unknown[], error?: Error): unknown;
/** Leaves a message for the next page, as Passport's `failureFlash` does. */
export declare function flash(req: SignInRequest, type: string, message: string): void;
