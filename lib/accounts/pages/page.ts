// What a page is, and what it gets to draw itself with.
import type { SignInError } from '../../core/errors.js';
import { detailsOf } from '../../core/refusals.js';
import { textOf, type Awaitable } from '../../core/values.js';
import { queryOf } from '../../hosts/index.js';
import { failureInQuery } from '../../http/failures.js';
import { withParams } from '../../http/pages.js';
import type { Result, Visit } from '../http/visit.js';
import type { TextKey } from '../texts/english.js';
import type { Values } from '../texts/languages.js';
import type { Content } from './html.js';

export interface Page {
  /** It lies under `baseURL`. The page's own form posts to it. */
  path: string;
  /** Other routes that a browser reaches from this page. Their failures are shown here too. */
  posts?: string[];
  /** It may throw a failure. A visitor who has to sign in first is then sent to do so, and back. */
  draw(view: View): Awaitable<Screen | Elsewhere>;
  /** What follows a post that has worked. By default it is the next step, or else the return path. */
  after?(view: View, result: Result): Awaitable<Screen | Elsewhere>;
}

export interface Screen {
  title: string;
  content: Content;
  /** Lists need more room than a form. */
  isWide?: boolean;
  /** The problem to show in place of the view's. With `null`, none is shown. */
  problem?: Problem | null | undefined;
}

/** A path on this server, or a whole URL. It must have been checked. */
export interface Elsewhere {
  goTo: string;
}

export interface Problem {
  code: string;
  message: string;
  field?: string | undefined;
  /** The check that failed, where one code has several. */
  reason?: string | undefined;
}

export interface View extends Visit {
  /** A text in the visitor's language. */
  t: (key: TextKey, values?: Values) => string;
  /** Where the visitor wants to end up. It has been checked. */
  returnTo: string | undefined;
  /** Why the form was refused, or else the failure that the query names. */
  problem: Problem | undefined;
}

export function viewFor(visit: Visit, refusal?: SignInError): View {
  const { services, req, caller } = visit;
  return {
    ...visit,
    t: (key, values) => caller.texts.get(key, values),
    returnTo: detailsOf(refusal).returnTo ?? services.setUp.returnPathOf(req),
    problem: problemOf(visit, refusal),
  };
}

function problemOf({ req, caller: { texts } }: Visit, given?: SignInError): Problem | undefined {
  const refusal = given ?? failureInQuery(req)?.refusal;
  if (refusal) {
    const { field, reason } = detailsOf(refusal);
    // Trying again, as its code's text advises, cannot work with a passkey that has been removed.
    const message =
      reason === 'unknown_passkey' ? texts.get('passkeyUnknown') : texts.failure(refusal);
    return { code: refusal.code, message, field, reason };
  }
  const code = queryOf(req).failure;
  if (code !== 'provider_unavailable' && code !== 'provider_error') return undefined;
  return { code, message: texts.get('failureProvider') };
}

/** The address of one of our pages or routes, such as `/sign-in`. */
export function pathOf({ services }: Visit, path: string, query: object = {}): string {
  return withParams(services.urls.basePath + path, { ...query });
}

/** Like `pathOf`, for a page that is to lead on to the same place as this one. */
export function onwardPath(view: View, path: string, query: object = {}): string {
  return pathOf(view, path, { ...query, returnTo: view.returnTo });
}

/** The sign-in page, which may be the app's own. */
export function signInPath(view: View, query: object = {}): string {
  const { settings, urls } = view.services;
  const page = settings.loginURL === undefined ? pathOf(view, '/sign-in') : urls.signIn;
  return withParams(page, { returnTo: view.returnTo, ...query });
}

/** Where the visitor goes once there is nothing left to do here. */
export function destinationOf({ services, returnTo }: View): string {
  return services.urls.destination(returnTo);
}

/** A field of the posted form, or else a parameter of the query. */
export function paramOf({ req, body }: Visit, name: string): string | undefined {
  return textOf(body[name] ?? queryOf(req)[name]);
}
