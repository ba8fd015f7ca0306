// Nest's guard, which runs Express's Passport with a callback of its own.
import { fieldsOf } from '../../core/values.js';
import type { SignInRequest } from './request.js';

/**
 * Calls `pass`, and restores `req.user`, which Nest's guard sets to undefined one microtask later.
 */
export function passKeepingUser(req: SignInRequest, user: unknown, pass: () => void): void {
  const request = fieldsOf(req);
  const hadUser = request.user === user;
  pass();
  queueMicrotask(() => {
    if (hadUser && request.user === undefined) request.user = user;
  });
}
