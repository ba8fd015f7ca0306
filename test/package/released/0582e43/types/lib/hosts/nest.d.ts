import type { SignInRequest } from './request.js';
/**
 * Calls `pass`, and restores `req.user`, which Nest's guard sets to undefined one microtask later.
 */
export declare function passKeepingUser(req: SignInRequest, user: unknown, pass: () => void): void;
