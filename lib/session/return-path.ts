import { isURL } from '../core/urls.js';
import { bodyOf, queryOf, siteOf, type SignInRequest } from '../hosts/index.js';

const MAX_LENGTH = 2000;

/**
 * The value as a path on this site, fit for a Location header, or else undefined. Browsers read
 * `//host`, `/\host` and `/<tab>/host` as another site.
 */
export function localPath(value: unknown): string | undefined {
  if (typeof value !== 'string' || value.length > MAX_LENGTH) return undefined;
  if (!/^\/(?!\/)/.test(value) || /\p{Cc}|\p{Cs}/u.test(value) || /^[^?#]*\\/.test(value)) {
    return undefined;
  }
  // `/.//host` is on this site, until a proxy or a later redirect shortens it to `//host`.
  if (new URL(value, 'http://localhost').pathname.startsWith('//')) return undefined;
  const path = value.replace(/[^!-~]|["<>\\`]/gu, encodeURIComponent);
  return path.length > MAX_LENGTH ? undefined : path;
}

/** Like `localPath`, but it also takes an absolute URL that has this request's host and port. */
export function pathOnSite(req: SignInRequest, value: unknown): string | undefined {
  if (typeof value !== 'string' || !/^https?:\/\//i.test(value)) return localPath(value);
  if (value.length > MAX_LENGTH || !isURL(value)) return undefined;
  const { protocol, host, pathname, search, hash } = new URL(value);
  const site = `${protocol}//${siteOf(req).host ?? ''}`;
  const isOurs = isURL(site) && new URL(site).host === host;
  return isOurs ? localPath(pathname + search + hash) : undefined;
}

/** The value as a path on this site, or as a whole URL on one of `origins`, or else undefined. */
export function safeReturnPath(
  value: unknown,
  origins: readonly string[] = [],
): string | undefined {
  if (typeof value !== 'string' || !/^https?:\/\//i.test(value)) return localPath(value);
  if (value.length > MAX_LENGTH) return undefined;
  for (const origin of origins.filter((it) => value.startsWith(it))) {
    // What follows the origin must be a path. `.evil.example`, `:8443` or `@evil.example` is not.
    const path = localPath(value.slice(origin.length).replace(/^(?=[?#]|$)/, '/'));
    if (path) return origin + path;
  }
  return undefined;
}

/** The page that the visitor wanted: the route's `returnTo`, or else the body's or the query's. */
export function returnPathIn(
  req: SignInRequest,
  route: { returnTo?: unknown } = {},
  origins: readonly string[] = [],
): string | undefined {
  const safe = (value: unknown): string | undefined => safeReturnPath(value, origins);
  return safe(route.returnTo) ?? safe(bodyOf(req).returnTo) ?? safe(queryOf(req).returnTo);
}
