// Sets headers and answers requests, on any framework.
import { misconfigured } from '../../core/errors.js';
import { defineHidden, fieldsOf } from '../../core/values.js';
import { frameworkOf, RequestSlot } from '../current.js';
import { errorHandlerOf, express } from './express.js';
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

/**
 * Makes Express's `res.redirect` wait for the session's store, if a message is left from now on.
 * express-session sends the headers first, and a browser would follow them before a slow store had
 * the message. The other frameworks wait by themselves.
 */
export function storeMessagesBeforeRedirect(req: SignInRequest): void {
  const res = fieldsOf(fieldsOf(req).res);
  const { redirect } = res;
  const handleError = errorHandlerOf(req);
  if (frameworkOf(req) !== express || typeof redirect !== 'function' || !handleError) return;

  const messages = (): string =>
    JSON.stringify([fieldsOf(req.session).messages, fieldsOf(req.session).flash]);
  const before = messages();
  defineHidden(res, 'redirect', (...args: unknown[]): void => {
    res.redirect = redirect;
    const go = (): void => void redirect.apply(res, args);
    const { save } = fieldsOf(req.session);
    if (typeof save !== 'function' || messages() === before) return go();
    const saved = new Promise<void>((resolve, reject) => {
      save.call(req.session, (error?: Error) => (error ? reject(error) : resolve()));
    });
    saved.then(go).catch(handleError);
  });
}
