// Decides how a failure reaches the visitor: by a redirect, on a plain page, or as JSON.
import { escapeHTML } from '../core/html.js';
import { detailsOf } from '../core/refusals.js';
import type { Warn } from '../core/warnings.js';
import { currentUser, send, type Answer, type SignInRequest } from '../hosts/index.js';
import { isSessionOwner } from '../session/owner.js';
import { returnPathIn, safeReturnPath } from '../session/return-path.js';
import { publicPartOf, unanswerable, type RouteFailure } from './failures.js';
import {
  isPageRequest,
  leadsBackHere,
  pageAddressOf,
  redirectStatusFor,
  redirectTo,
  referrerOf,
  withParams,
} from './pages.js';
import { isAuthorizeRoute } from './route-options.js';

/** What an app has said about its pages. */
export interface Site {
  loginURL: string | undefined;
  returnOrigins: readonly string[] | undefined;
  /** Where a signed-in user can add a second factor to their login. Only accounts have one. */
  stepUpURL: string | undefined;
  /** This server's origin, if a bare return path would lead to a separate front end instead. */
  ownOrigin: string | undefined;
  warn: Warn;
}

/** Sends the answer. Throws if there is no response to send it on. */
export function answerFailure(req: SignInRequest, failure: RouteFailure, site: Site): void {
  if (!send(req, answerTo(req, failure, site))) throw unanswerable(failure.refusal);
}

function answerTo(req: SignInRequest, failure: RouteFailure, site: Site): Answer {
  const { refusal, options = {} } = failure;
  const { ownPage, loginURL, isGuard, hint, lacksSecondFactor } = detailsOf(refusal);
  const { failureRedirect } = options;
  const redirect = (url: string): Answer => redirectTo(url, redirectStatusFor(req));

  const landing = landingAfterRepeat(req, failure);
  if (landing) return redirect(landing);
  if (!isPageRequest(req)) {
    const redirects = failureRedirect && !leadsBackHere(req, failureRedirect);
    return redirects ? redirect(failureRedirect) : answerInPlace(req, failure);
  }

  const stepUpURL = lacksSecondFactor ? site.stepUpURL : undefined;
  const page = ownPage ?? failureRedirect ?? loginURL ?? stepUpURL ?? site.loginURL;
  if (!page) site.warn('A failure was shown on a plain page. Give "loginURL" to use your own.');
  // A route that wants a token refuses a signed-in visitor. The sign-in page would send them
  // straight back, in a loop.
  const isAlreadySignedIn = refusal.code === 'not_signed_in' && currentUser(req) !== undefined;
  if (!page || failure.wouldLoop || isAlreadySignedIn) return answerInPlace(req, failure);
  if (leadsBackHere(req, page)) {
    if (isGuard) site.warn(GUARDED_LOGIN_PAGE);
    return answerInPlace(req, failure);
  }
  const { code, retryAfter } = publicPartOf(refusal);
  const isPlain = isGuard && code === 'not_signed_in';
  const returnTo = wayBackOf(req, failure, site);
  const params = { failure: isPlain ? undefined : code, hint, retryAfter, returnTo };
  return redirect(withParams(page, params));
}

/** The route's success address, if a signed-in visitor has repeated the last step of their sign-in. */
export function landingAfterRepeat(
  req: SignInRequest,
  { refusal, options = {} }: RouteFailure,
): string | undefined {
  const { isRepeat, returnTo } = detailsOf(refusal);
  if (!isRepeat || !isSessionOwner(req)) return undefined;
  if (options.successReturnToOrRedirect) return returnTo ?? options.successReturnToOrRedirect;
  return options.successRedirect;
}

export const GUARDED_LOGIN_PAGE =
  'The sign-in page is itself behind the guard, so nobody can reach it. Mount its route first.';

/** A plain page or JSON with the failure's status, instead of a redirect. */
export function answerInPlace(req: SignInRequest, failure: RouteFailure): Answer {
  const { refusal, challenges = [] } = failure;
  const { status } = refusal;
  const shown = publicPartOf(refusal);
  const isPage = isPageRequest(req);
  const headers = {
    'Content-Type': `${isPage ? 'text/html' : 'application/json'}; charset=utf-8`,
    'Cache-Control': 'no-store',
    ...(shown.retryAfter !== undefined && { 'Retry-After': String(shown.retryAfter) }),
    ...(challenges.length > 0 && [401, 403].includes(status) && { 'WWW-Authenticate': challenges }),
  };
  const body = isPage ? plainPage(shown.message, retryPathOf(req, failure)) : JSON.stringify(shown);
  return { status, headers, body };
}

/** Where the visitor is to end up once they have signed in. */
function wayBackOf(
  req: SignInRequest,
  { refusal, options = {} }: RouteFailure,
  { returnOrigins: origins, ownOrigin = '' }: Partial<Site> = {},
): string | undefined {
  const { returnTo, isGuard } = detailsOf(refusal);
  if (returnTo !== undefined || !isGuard) return returnTo ?? returnPathIn(req, options, origins);
  // On a route that links an account, the option names the page after the link.
  const chosen = isAuthorizeRoute(options) ? undefined : safeReturnPath(options.returnTo, origins);
  // A form's address may have no page, so the way back is the page that the form was on.
  const isGet = req.method === 'GET';
  const page = isGet ? pageAddressOf(req) : referrerOf(req);
  return (
    chosen ??
    (page && ownOrigin + page) ??
    (isGet ? undefined : returnPathIn(req, options, origins))
  );
}

function retryPathOf(req: SignInRequest, failure: RouteFailure): string {
  const here = pageAddressOf(req) ?? '/';
  const returnTo = wayBackOf(req, failure);
  if (req.method !== 'GET') return referrerOf(req) ?? '/';
  if (detailsOf(failure.refusal).isGuard) return '/';
  // For someone who was linking an account, this route would start a sign-in.
  if (currentUser(req) && !failure.wouldLoop) return returnTo ?? '/';
  return withParams(here.split('?')[0]!, { returnTo });
}

function plainPage(message: string, retryPath: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>That did not work</title>
<h1>That did not work</h1>
<p role="alert">${escapeHTML(message)}</p>
<p><a href="${escapeHTML(retryPath)}">Try again</a></p>
</html>
`;
}
