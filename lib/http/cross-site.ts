// Tells a post from the app's own pages from one that another site's page has sent.
import { must } from '../core/options.js';
import { Refused } from '../core/refusals.js';
import { isURL } from '../core/urls.js';
import type { Warn } from '../core/warnings.js';
import { forwarded, isSecure, isUpgrade, type SignInRequest } from '../hosts/index.js';

/** Whether the request may change something, and comes from another site's page. */
export function isCrossSite(req: SignInRequest, trusted: readonly string[]): boolean {
  const { origin, 'sec-fetch-site': site } = req.headers;
  // A WebSocket opens with a GET, and then lets the page that opened it act as the visitor.
  // A GET with a body is a form's POST that method-override has renamed.
  const isHarmless =
    /^(GET|HEAD|OPTIONS)$/.test(req.method ?? '') &&
    !isUpgrade(req) &&
    !Number(req.headers['content-length']);
  if (isHarmless || (origin !== undefined && trusted.includes(origin))) return false;
  if (site === 'same-origin' || site === 'none') return false;
  // Browsers send Sec-Fetch-Site only to HTTPS and localhost. Other clients send no Origin either.
  return site !== undefined || (origin !== undefined && !namesOwnHost(origin, req));
}

/** Throws `cross_site` unless the request may change something. */
export function checkSameOrigin(req: SignInRequest, trusted: readonly string[], warn: Warn): void {
  if (!isCrossSite(req, trusted)) return;
  const { origin, 'sec-fetch-site': site } = req.headers;
  warn(
    origin === 'null' && site === undefined
      ? 'A post was refused because it had "Origin: null". Your own forms send that on plain HTTP ' +
          'under "Referrer-Policy: no-referrer", which is helmet\'s default. Use the policy ' +
          '"same-origin", or HTTPS.'
      : 'A post from another origin was refused. If that origin is yours, list it in ' +
          '"trustedOrigins". Behind a proxy, pass the Host header on, or trust the proxy.',
  );
  throw new Refused('cross_site');
}

function namesOwnHost(origin: string, req: SignInRequest): boolean {
  const host = (
    forwarded(req, 'host') ??
    req.headers.host ??
    req.headers[':authority']
  )?.toString();
  if (host === undefined) return false;
  // Anyone on the network can forge a plain HTTP page, so an HTTPS site does not accept one.
  const ports = isSecure(req) ? { https: 443 } : { https: 443, http: 80 };
  return Object.entries(ports).some(
    ([scheme, port]) =>
      origin === `${scheme}://${host.toLowerCase().replace(new RegExp(`:${port}$`), '')}`,
  );
}

/** Checks a list of origins, and gives them as browsers write them. */
export function originList(value: unknown): string[] {
  must(Array.isArray(value), "must be a list, such as ['https://app.example']");
  return Array.from(value, (entry: unknown) => {
    const written = typeof entry === 'string' ? entry.trim() : '';
    must(
      /^[a-z][a-z\d+.-]*:\/\/[^\s/\\?#@*]+\/?$/i.test(written) && isURL(written),
      "must hold only origins like 'https://app.example', with no path or wildcard",
    );
    const { protocol, host } = new URL(written);
    return `${protocol}//${host}`;
  });
}
