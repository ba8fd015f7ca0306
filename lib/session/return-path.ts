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

/**
 * Returns the page that the visitor wanted: `route.returnTo`, or else the body's or the query's
 * `returnTo`. Anything but a path on this site, of at most 2,000 characters, is ignored.
 */
export function returnPathOf(
  req: SignInRequest,
  route: { returnTo?: unknown } = {},
): string | undefined {
  return (
    localPath(route.returnTo) ?? localPath(bodyOf(req).returnTo) ?? localPath(queryOf(req).returnTo)
  );
}
