import type { ErrorRequestHandler, Request } from 'express';
import { failureOf, SignInError } from 'passport-signin';
import { render } from './site.js';

const REFUSALS = {
  bad_username: [400, 'A username has 1 to 100 characters, none of them invisible.'],
  bad_password: [400, 'A password has 8 to 256 characters, and is not easy to guess.'],
  bad_note: [400, 'A note has 1 to 5,000 characters.'],
  bad_request: [400, 'That request could not be read.'],
  missing_credentials: [400, 'Enter your username and password.'],
  cross_site: [403, 'Requests from other sites are not accepted.'],
  not_found: [404, 'There is nothing at this address.'],
  username_taken: [409, 'That username is taken.'],
  too_large: [413, 'That is more than we can take in one request.'],
  json_required: [415, 'Send JSON, with the header Content-Type: application/json.'],
  server_error: [500, 'Something went wrong on our side. Try again in a moment.'],
  provider_down: [502, 'The sign-in provider is not answering properly. Try again in a moment.'],
} as const;

/** A "no" of this app's own, whose message is for the visitor. */
export class Refusal extends Error {
  readonly status: number;
  constructor(readonly code: keyof typeof REFUSALS) {
    super(REFUSALS[code][1]);
    this.status = REFUSALS[code][0];
  }
}

type Problem = { status: number; code: string; message: string; retryAfter?: number };

/** Answers any error in words that are safe to show, and logs those that are our fault. */
export function onError(reader: 'page' | 'api' | 'script'): ErrorRequestHandler {
  return (error, req, res, _next) => {
    const { status, code, message, retryAfter } = problemFor(error, req);
    if (status >= 500) console.error(error);
    // If the store failed half-way through a login, no cookie may lead to that login later.
    if (status === 500) Reflect.deleteProperty(req, 'session');
    if (retryAfter) res.set('Retry-After', String(retryAfter));
    if (reader === 'page') return res.status(status).send(render('error', req, { code, message }));
    res.status(status).json(reader === 'api' ? { code, message } : { error: { code, message } });
  };
}

function problemFor(error: Problem & Error, req: Request): Problem {
  if (error instanceof Refusal) return error;
  if (error.code === 'cross_site') return new Refusal('cross_site');
  if (error instanceof SignInError && error.status === 502) return new Refusal('provider_down');
  if (error instanceof SignInError && error.status !== 500) return error;
  const failure = error.name === 'AuthenticationError' && failureOf(req); // From `failWithError`.
  if (failure) return { ...failure, status: error.status };
  // The rest of the 4xx come from Express's body parsers, and may quote a password.
  if (error.status === 413) return new Refusal('too_large');
  return new Refusal(error.status < 500 ? 'bad_request' : 'server_error');
}
