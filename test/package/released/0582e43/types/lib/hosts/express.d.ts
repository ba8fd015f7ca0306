import type { ServerResponse } from 'node:http';
import type { Host } from './host.js';
import type { SignInRequest } from './request.js';
export declare const express: Host;
/** Node's response, if there is one. On a WebSocket upgrade, apps pass `{}` instead. */
export declare function responseFor(req: SignInRequest, given?: unknown): ServerResponse | undefined;
/**
 * Returns Express's `next`, which reaches the app's error handler without going through Passport.
 */
export declare function errorHandlerOf(req: SignInRequest): ((error: Error) => void) | undefined;
