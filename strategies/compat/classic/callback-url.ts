// Completes a relative callback URL from the request.
import { SignInError } from '../../../lib/core/errors.js';
import { absoluteURL, must, text } from '../../../lib/core/options.js';
import { isURL } from '../../../lib/core/urls.js';
import { siteOf, type SignInRequest } from '../../../lib/hosts/index.js';

/**
 * A placeholder, because the OAuth client needs an absolute URL when it is made. It is never sent.
 */
export const NO_CALLBACK = 'https://callback.invalid/';

const HOST = /^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i;

/** Checks a callback URL, which may be relative. */
export function callbackAddress(value: unknown): string {
  const written = text(value);
  if (isURL(written)) return absoluteURL(written);
  must(isURL(written, NO_CALLBACK) && !written.includes('#'), 'must be a URL or a path');
  return written;
}

/**
 * Makes the URL absolute. `proxy` is the strategy's option, which says to trust forwarded headers.
 */
export function completed(address: string, req: SignInRequest, proxy = false): string {
  if (isURL(address)) return address;
  const { isSecure, host } = siteOf(req, proxy);
  const origin = `${isSecure ? 'https' : 'http'}://${host}`;
  if (!host || !HOST.test(host) || !isURL(origin)) {
    const message = 'The request names no usable host. Make "callbackURL" absolute.';
    throw new SignInError('misconfigured', message, { status: 400 });
  }
  const page = new URL(origin + (req.url?.startsWith('/') ? req.url : '/'));
  const target = new URL(address, page);
  // URL drops a default port. Put it back, because providers compare callback URLs exactly.
  return target.href.replace(`${page.origin}/`, `${origin.toLowerCase()}/`);
}
