// Answers a route's result or failure: with JSON for a script, and with its page for a browser.
// Under `pages: false`, a browser is redirected to the app's own pages.
import type { SignInError } from '../../core/errors.js';
import { detailsOf } from '../../core/refusals.js';
import { compact } from '../../core/values.js';
import { send } from '../../hosts/index.js';
import { answerInPlace } from '../../http/failure-answer.js';
import {
  isPageRequest,
  redirectStatusFor,
  redirectTo,
  referrerOf,
  withParams,
} from '../../http/pages.js';
import { sessionLoginOf } from '../gate/layer.js';
import { currentStep } from '../gate/steps.js';
import { stateOf } from './state.js';
import type { Result, Route, Visit } from './visit.js';

export async function answer(visit: Visit, route: Route, result: Result): Promise<void> {
  const { services, req } = visit;
  if (result.answer) return void send(req, result.answer);
  if (route.page && isPageRequest(req))
    return void send(req, await route.page.after(visit, result));
  const isBrowser = route.provider !== undefined || (route.method === 'POST' && isPageRequest(req));
  if (isBrowser && result.redirect) return redirect(visit, result.redirect);
  if (result.json) return sendJSON(visit, 200, result.json);
  if (!isBrowser) {
    const state = await stateOf(visit);
    return sendJSON(visit, state.step && route.method === 'POST' ? 202 : 200, state);
  }
  const { urls, setUp } = services;
  const step = await currentStep(services, req);
  if (step) return redirect(visit, urls.ofStep(step.name));
  redirect(visit, urls.destination(result.returnTo ?? setUp.returnPathOf(req)));
}

export async function answerRefusal(
  visit: Visit,
  route: Route,
  refusal: SignInError,
): Promise<void> {
  const { services, req, res, caller } = visit;
  const { code, status } = refusal;
  const {
    retryAfter,
    field,
    hint,
    returnTo = services.setUp.returnPathOf(req),
  } = detailsOf(refusal);
  const message = caller.texts.failure(refusal);
  if (retryAfter !== undefined && (route.page || !isPageRequest(req)))
    res.setHeader('Retry-After', retryAfter);
  if (route.page && isPageRequest(req))
    return void send(req, await route.page.refused(visit, refusal));
  if (!isPageRequest(req) || (route.method === 'GET' && !route.provider)) {
    return sendJSON(visit, status, compact({ code, message, retryAfter, field }));
  }

  const page = await pageForFailure(visit, route, code);
  if (!page)
    return void send(req, answerInPlace(req, { refusal: Object.assign(refusal, { message }) }));
  redirect(visit, withParams(page, { failure: code, hint, field, retryAfter, returnTo }));
}

/** The app's own page that shows the failure: the one with the form, or else its sign-in page. */
async function pageForFailure(
  visit: Visit,
  route: Route,
  code: string,
): Promise<string | undefined> {
  const { services, req } = visit;
  const { settings, urls } = services;
  const mustSignIn = code === 'reauthentication_required' || !sessionLoginOf(services, req);
  const form = route.path.startsWith('/account') && !mustSignIn && referrerOf(req);
  if (form || settings.loginURL === undefined) return form || undefined;
  const step = await currentStep(services, req);
  return step ? urls.ofStep(step.name) : urls.signIn;
}

export function redirect({ req }: Visit, url: string): void {
  send(req, redirectTo(url, redirectStatusFor(req)));
}

export function sendJSON({ req }: Visit, status: number, json: object): void {
  const headers = {
    'Content-Type': 'application/json; charset=utf-8',
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
  };
  send(req, { status, headers, body: JSON.stringify(json) });
}
