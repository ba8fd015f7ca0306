// Ties the answer of a SAML server to the browser that asked for it, as `state` does in OAuth. The
// other package's strategy still checks the signature, and all else.
import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import type Zlib from 'node:zlib';
import { escapeHTML } from '../core/html.js';
import { Refused } from '../core/refusals.js';
import { textOf, type Fields } from '../core/values.js';
import {
  bodyOf,
  isNewSession,
  queryOf,
  sendNoSessionCookie,
  type Answer,
  type SignInRequest,
} from '../hosts/index.js';
import { isCrossSite } from '../http/cross-site.js';
import { isPageRequest } from '../http/pages.js';
import type { ThirdPartyRedirect } from './third-party.js';

const require = createRequire(import.meta.url);
/** Loaded at first use, which keeps the package quick to import. */
const zlib = (): typeof Zlib => require('node:zlib') as typeof Zlib;

const REPOSTED = 'signin_reposted';
const SCRIPT = 'document.forms[0].submit()';
const scriptHash = (): string => createHash('sha256').update(SCRIPT).digest('base64');

/** The ID of the sign-in request in a redirect to a SAML server, if it has one. */
export function samlRequestIn(url: string): string | undefined {
  try {
    const packed = new URL(url).searchParams.get('SAMLRequest');
    const xml = packed ? zlib().inflateRawSync(Buffer.from(packed, 'base64')).toString() : '';
    return /<(?:\w+:)?AuthnRequest\s(?:[^>]*\s)?ID="([^"]+)"/.exec(xml)?.[1];
  } catch {
    return undefined; // Its answer will be refused.
  }
}

/**
 * A POST from another site comes without a SameSite=Lax cookie. So this gives a page that posts the
 * response again from our own site. It is too long for the URL of a redirect. Any other such POST is
 * refused, since the strategy would answer it with a new session.
 */
export function repostOf(req: SignInRequest, trusted: readonly string[]): Answer | undefined {
  const form = bodyOf(req);
  if (req.method !== 'POST' || !isNewSession(req)) return undefined;
  const isResponse = textOf(form.SAMLResponse) !== undefined;
  if (!isResponse && !isCrossSite(req, trusted)) return undefined;
  // A new cookie would replace the one that the browser did not send.
  sendNoSessionCookie(req);
  if (!isResponse || REPOSTED in form || !isPageRequest(req)) throw new Refused('session_lost');
  return {
    status: 200,
    headers: {
      'Content-Type': 'text/html; charset=utf-8',
      'Cache-Control': 'no-store',
      'Content-Security-Policy': `default-src 'none'; script-src 'sha256-${scriptHash()}'; frame-ancestors 'none'`,
    },
    body: pageFor(form),
  };
}

/** Another site chose these fields, so no others may gain our cookie. */
function pageFor({ SAMLResponse, RelayState }: Fields): string {
  const inputs = Object.entries({ SAMLResponse, RelayState, [REPOSTED]: '1' })
    .filter(([, value]) => textOf(value))
    .map(
      ([name, value]) =>
        `<input type="hidden" name="${name}" value="${escapeHTML(String(value))}">`,
    );
  return (
    '<!doctype html><html lang="en"><title>Signing in</title><form method="post">' +
    `${inputs.join('')}<noscript><button>Continue</button></noscript></form>` +
    `<script>${SCRIPT}</script></html>`
  );
}

/** Refuses every SAML message but a posted response to the request of this browser's redirect. */
export function checkAsked(req: SignInRequest, redirect: ThirdPartyRedirect | undefined): void {
  const [form, query] = [bodyOf(req), queryOf(req)];
  // passport-saml signs the visitor out for a logout request, even one that is not signed.
  const isOther = 'SAMLRequest' in form || 'SAMLRequest' in query || 'SAMLResponse' in query;
  if (isOther || ('SAMLResponse' in form && !answers(form.SAMLResponse, redirect?.samlRequest))) {
    throw new Refused('state_mismatch', { isRepeat: true, returnTo: redirect?.returnTo });
  }
}

/** Every mention counts, since only the strategy knows which of them are signed. */
function answers(response: unknown, requestId: string | undefined): boolean {
  const xml = Buffer.from(textOf(response) ?? '', 'base64').toString();
  const named = [...xml.matchAll(/InResponseTo\s*=\s*["']([^"']*)/g)];
  return named.length > 0 && named.every(([, id]) => id === requestId);
}
