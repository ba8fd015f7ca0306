import type { ErrorRequestHandler, Request, Response } from 'express';
import { SignInError } from 'passport-signin';
import { Refusal } from './messages.js';

type Answer = (req: Request, res: Response, refusal: Refusal) => unknown;

/** Ends a route: lets it answer its own refusals, for example by showing its form again. */
export function onRefusal(answer: Answer): ErrorRequestHandler {
  return (error, req, res, next) => {
    if (!(error instanceof Refusal)) return next(error);
    res.status(error.status).locals.problem = error.message;
    return answer(req, res, error);
  };
}

/** Ends a router: answers any error in words that are safe to show, and logs those that are ours. */
export function onError(answer: Answer): ErrorRequestHandler {
  return (error, req, res, _next) => {
    const refusal = refusalFor(error);
    if (refusal.status >= 500) console.error(error);
    if (res.headersSent) return;
    if (refusal.code === 'server_error') {
      // If the store failed half-way through a login, no cookie may lead to that login later.
      Reflect.deleteProperty(req, 'session');
      res.locals.user = undefined;
    }
    answer(req, res.status(refusal.status), refusal);
  };
}

function refusalFor(error: Error & { status?: number; code?: string }): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof SignInError) {
    if (error.code === 'busy') return new Refusal('busy');
    return new Refusal(error.code.startsWith('provider_') ? 'provider_down' : 'server_error');
  }
  if (error.code === 'EBADCSRFTOKEN') return new Refusal('form_expired');
  // The rest of the 4xx come from Express and its body parsers, and may quote a password.
  if (error.status === 413) return new Refusal('too_large');
  return new Refusal(error.status && error.status < 500 ? 'bad_request' : 'server_error');
}
