// Express, and whatever else passes Node's own request along, such as Nest and Next.js do.
import { fieldsOf, textOf } from '../values.js';
import type { Host } from './host.js';
import type { SignInRequest } from './request.js';

export const express: Host = {
  owns: () => true,
  stateOf: fieldsOf,
  userPropertyOf: (req) => textOf(fieldsOf(req)._userProperty) ?? 'user',
};

/** Passes an error to the app's error handler without a strategy's action, if that can be done. */
export function errorHandlerOf(req: SignInRequest): ((error: Error) => void) | undefined {
  const { next } = fieldsOf(req);
  return typeof next === 'function' ? (next as (error: Error) => void) : undefined;
}
