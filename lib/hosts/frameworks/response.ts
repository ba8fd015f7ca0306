// Sets headers and answers requests, on any framework.
import { misconfigured } from '../../core/errors.js';
import { fieldsOf } from '../../core/values.js';
import { frameworkOf, RequestSlot } from '../current.js';
import type { Answer } from './framework.js';
import { koa } from './koa.js';
import type { SignInRequest } from './request.js';

const responses = new RequestSlot<unknown>();

/** Remembers the response, for a framework that has no `req.res`. */
export function offerResponse(req: SignInRequest, res: unknown): void {
  if (res !== undefined && res !== fieldsOf(req).res) responses.set(req, res);
}

export function addCookie(req: SignInRequest, line: string): void {
  if (frameworkOf(req).setHeader(req, responses.get(req), 'Set-Cookie', line)) return;
  throw misconfigured(
    'This request has no response to set a cookie on. Pass the response as the last argument, ' +
      'or add session middleware.',
  );
}

/** Keeps the response out of every cache. It does nothing if there is none, or it has been sent. */
export function forbidCaching(req: SignInRequest): void {
  frameworkOf(req).setHeader(req, responses.get(req), 'Cache-Control', 'no-store');
}

/** Gives false if there is no response, as on a WebSocket upgrade. */
export function send(req: SignInRequest, answer: Answer): boolean {
  return frameworkOf(req).send(req, responses.get(req), answer);
}

/** Calls a middleware's `next`, which is the last of `rest`. On Koa, an error is thrown instead. */
export function goOn(req: SignInRequest, rest: unknown[], error?: Error): unknown {
  if (error && frameworkOf(req) === koa) throw error;
  const next = rest.at(-1) as (error?: Error) => unknown;
  return error ? next(error) : next();
}

/** Leaves a message for the next page, as Passport's `failureFlash` does. */
export function flash(req: SignInRequest, type: string, message: string): void {
  const { flash: add } = fieldsOf(req);
  if (typeof add !== 'function') {
    throw misconfigured('The route option "failureFlash" needs req.flash, as connect-flash adds.');
  }
  add.call(req, type, message);
}
