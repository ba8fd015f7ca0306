import type { ErrorRequestHandler, Request, Response } from 'express';
import { failureOf, SignInError } from 'passport-signin';
import { Refusal, wordsFor } from './messages.js';

/** What a visitor is told: a `Refusal`, or one of the library's failures. */
export interface Problem {
  status: number;
  code: string;
  message: string;
  retryAfter?: number;
}

type Answer = (req: Request, res: Response, problem: Problem) => unknown;

/** Ends a route: lets it answer its own refusals, for example by showing its form again. */
export function onRefusal(answer: Answer): ErrorRequestHandler {
  return (error, req, res, next) => {
    if (!(error instanceof Refusal)) return next(error);
    if (error.code === 'session_ended') return res.redirect(303, '/login?notice=session_ended');
    res.status(error.status).locals.problem = error.message;
    return answer(req, res, error);
  };
}

/** Ends a route that has no form of its own: the profile page gives the reason. */
export const backToProfile = onRefusal((_req, res, { code }) =>
  res.redirect(303, `/profile?notice=${code}`),
);

/** Ends a router: answers any error in words that are safe to show, and logs those that are ours. */
export function onError(answer: Answer): ErrorRequestHandler {
  return (error, req, res, _next) => {
    const problem = problemFor(error, req);
    if (problem.status >= 500) console.error(error);
    if (res.headersSent) return;
    if (problem.code === 'server_error') {
      // If the store failed half-way through a login, no cookie may lead to that login later.
      Reflect.deleteProperty(req, 'session');
      res.locals.user = undefined;
    }
    if (problem.retryAfter) res.set('Retry-After', String(problem.retryAfter));
    answer(req, res.status(problem.status), problem);
  };
}

function problemFor(error: Error & { status?: number }, req: Request): Problem {
  if (error instanceof Refusal) return error;
  const { status = 500 } = error;
  if (error instanceof SignInError) {
    const { code, message } = error;
    if (code === 'misconfigured') return new Refusal('server_error');
    if (code === 'provider_error' || code === 'provider_unavailable')
      return new Refusal('provider_down');
    return { status, code, message: wordsFor(req, { code, message }) };
  }
  // This is Passport's error for a route with `failWithError`.
  const failure = error.name === 'AuthenticationError' && failureOf(req);
  if (failure) return { ...failure, status, message: wordsFor(req, failure) };
  // The rest of the 4xx come from Express and its body parsers, and may quote a password.
  if (status === 413) return new Refusal('too_large');
  return new Refusal(status < 500 ? 'bad_request' : 'server_error');
}
