// What a visitor's browser is doing, and the addresses to send it to.
import { absoluteURL, must, text } from '../core/options.js';
import { isURL } from '../core/urls.js';
import { compact } from '../core/values.js';
import { addressOf, forwarded, queryOf, type Answer, type SignInRequest } from '../hosts/index.js';
import { localPath } from '../session/return-path.js';

const ANY_SITE = 'http://localhost';

/** Whether a person will see the answer: a browser follows a link or posts a form. */
export function isPageRequest({ method, headers }: SignInRequest): boolean {
  const isForm = method === 'POST' && !/json/i.test(headers['content-type'] ?? '');
  return (
    (method === 'GET' || isForm) &&
    /text\/html/i.test(headers.accept ?? '') &&
    String(headers['x-requested-with']).toLowerCase() !== 'xmlhttprequest' &&
    headers.authorization === undefined
  );
}

/** The path and query in the browser's address bar, which a proxy may have shortened. */
export function pageAddressOf(req: SignInRequest): string | undefined {
  const prefix = forwarded(req, 'prefix')?.replace(/\/+$/, '') ?? '';
  return localPath(prefix + addressOf(req)) ?? localPath(addressOf(req));
}

/** The page of this site that the request came from, if the browser names it. */
export function referrerOf(req: SignInRequest): string | undefined {
  const { referer = '', host } = req.headers;
  const url = isURL(referer) ? new URL(referer) : undefined;
  const isOurs = url && url.host === (forwarded(req, 'host') ?? host);
  return isOurs ? localPath(url.pathname + url.search) : undefined;
}

/** Whether sending this GET to `url` would bring the browser straight back. */
export function leadsBackHere(req: SignInRequest, url: string): boolean {
  if (req.method !== 'GET' && req.method !== 'HEAD') return false;
  const here = pathIn(pageAddressOf(req));
  const { host } = isURL(url) ? new URL(url) : { host: undefined };
  if (host !== undefined && host !== (forwarded(req, 'host') ?? req.headers.host)) return false;
  // The second test catches a proxy that changes the path: this page has sent the browser here.
  const cameFrom = pathIn(localPath(queryOf(req).returnTo));
  return (
    here !== undefined &&
    (here === pathIn(url) || (here === cameFrom && !!pathIn(url)?.endsWith(here)))
  );
}

/** The URL with these parameters in its query, in place of any of the same name. */
export function withParams(url: string, params: Record<string, unknown>): string {
  const [, path, query = '', fragment = ''] = /^([^?#]*)(?:\?([^#]*))?(#.*)?$/s.exec(url)!;
  const added = Object.entries(compact(params));
  const pairs = [
    ...query
      .split('&')
      .filter((pair) => pair && !added.some(([name]) => pair.startsWith(`${name}=`))),
    ...added.map(([name, value]) => `${name}=${encodeURIComponent(String(value))}`),
  ];
  return `${path}${pairs.length > 0 ? '?' : ''}${pairs.join('&')}${fragment}`;
}

export function redirectTo(url: string, status: number): Answer {
  // A header cannot hold what an app may well write in a path, such as a letter with an accent.
  const location = url.replace(/[^!-~]+/g, (part) =>
    encodeURIComponent(Buffer.from(part).toString()),
  );
  return { status, headers: { Location: location, 'Cache-Control': 'no-store' } };
}

/** After a POST, only 303 makes every client go on with a GET. */
export function redirectStatusFor({ method }: SignInRequest): number {
  return method === 'GET' || method === 'HEAD' ? 302 : 303;
}

/** Checks an option that names one of the app's pages. */
export function pathOrURL(value: unknown): string {
  const written = text(value);
  if (!written.startsWith('/')) return new URL(absoluteURL(written)).href;
  const path = localPath(written);
  must(path, 'must be a path such as /login, or an absolute URL');
  return path;
}

/** Routers ignore letter case and a slash at the end. */
function pathIn(url: string | undefined): string | undefined {
  if (url === undefined || !isURL(url, ANY_SITE)) return undefined;
  return new URL(url, ANY_SITE).pathname.toLowerCase().replace(/(?<=.)\/$/, '');
}
