// Remembers why a request was refused, for `failureOf` and for the response.
import { isFailureCode, SignInError, type AnyFailureCode } from '../core/errors.js';
import { detailsOf, isHint, Refused, type AnyFailure } from '../core/refusals.js';
import { textOf } from '../core/values.js';
import { queryOf, RequestSlot, type SignInRequest } from '../hosts/index.js';
import type { AllRouteOptions } from './route-options.js';

/** A failure, with everything that is needed to choose the response. */
export interface RouteFailure {
  refusal: SignInError;
  /** For `WWW-Authenticate`. */
  challenges?: string[];
  options?: AllRouteOptions;
  /** A redirect would loop back to this request. */
  wouldLoop?: boolean;
}

const failures = new RequestSlot<RouteFailure>();

export function recordFailure(req: SignInRequest, failure: RouteFailure): RouteFailure {
  failures.set(req, failure);
  return failure;
}

export function forgetFailure(req: SignInRequest): void {
  if (failures.get(req)) failures.set(req, undefined);
}

/**
 * Returns why this request was refused, or else the failure that its `?failure=` names. The query
 * only chooses among fixed messages, so no link can put its own words on your page. On Koa, give it
 * the context.
 */
export function failureOf(req: SignInRequest): AnyFailure | undefined {
  const failure = routeFailureOf(req);
  return failure && publicPartOf(failure.refusal);
}

export function routeFailureOf(req: SignInRequest): RouteFailure | undefined {
  return failures.get(req) ?? failureInQuery(req);
}

export function failureInQuery(req: SignInRequest): RouteFailure | undefined {
  const { failure: code, retryAfter: wait, hint } = queryOf(req);
  if (!isFailureCode(code)) return undefined;
  const isWait = code === 'throttled' && /^[1-9]\d{0,6}$/.test(textOf(wait) ?? '');
  const refusal = new Refused(code, {
    retryAfter: isWait ? Number(wait) : undefined,
    hint: code === 'code_rejected' && isHint(hint) ? hint : undefined,
  });
  return { refusal, wouldLoop: true };
}

export function publicPartOf(refusal: SignInError): AnyFailure {
  const { code, message } = refusal;
  const { retryAfter } = detailsOf(refusal);
  return { code: code as AnyFailureCode, message, ...(retryAfter !== undefined && { retryAfter }) };
}

/**
 * Turns a failure into an error for `next`, when there is no response, as on a WebSocket upgrade.
 */
export function unanswerable({ code, status }: SignInError): SignInError {
  const message =
    `The request was refused (${code}), and there is no response to answer it on, as on a ` +
    'WebSocket upgrade. Treat any error that is passed to next() as a refusal.';
  return new SignInError(code, message, { status });
}
