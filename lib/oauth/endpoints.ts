import { misconfigured, SignInError } from '../core/errors.js';
import { isURL } from '../core/urls.js';
import { compact, fieldsOf, textOf, type Fields } from '../core/values.js';
import { isSafeURL, type Http } from './http.js';
import type { Endpoints, IdentityOptions } from './settings.js';

const METADATA_NAMES = {
  authorization: 'authorization_endpoint',
  token: 'token_endpoint',
  userinfo: 'userinfo_endpoint',
  jwks: 'jwks_uri',
  revocation: 'revocation_endpoint',
  endSession: 'end_session_endpoint',
  pushedAuthorization: 'pushed_authorization_request_endpoint',
};

/** A provider's URLs, and its OpenID configuration if that was read. */
export interface Server {
  endpoints: Endpoints;
  metadata: Fields;
}

/** Merges the provider definition's URLs with the app's, and checks them. */
export function endpointsFor(
  owner: string,
  described: Endpoints,
  options: IdentityOptions,
): Endpoints {
  const discoverable = described.discovery ? Object.keys(METADATA_NAMES) : [];
  const known = new Set([...Object.keys(described), ...discoverable, 'issuer']);
  const unknown = Object.keys(options.endpoints ?? {}).find((name) => !known.has(name));
  if (unknown !== undefined) {
    throw misconfigured(
      `${owner}: option "endpoints" has no "${unknown}". The names are: ${[...known].join(', ')}.`,
    );
  }
  const endpoints = compact({ ...described, ...options.endpoints });
  for (const [name, url] of Object.entries(endpoints)) {
    if (isSafeURL(String(url), options)) continue;
    throw misconfigured(
      `${owner}: the "${name}" URL (from baseURL, issuer or endpoints) must be HTTPS. Plain HTTP ` +
        'is accepted for loopback hosts only, unless allowInsecureHTTP is set.',
    );
  }
  return Object.freeze(endpoints);
}

/** Fills in the URLs that are not given from the provider's OpenID configuration. */
export async function discover(
  http: Http,
  given: Endpoints,
  options: IdentityOptions,
): Promise<Server> {
  if (!given.discovery) return { endpoints: given, metadata: {} };
  const reply = await http('discovery', { url: given.discovery });
  if (reply.status === 400 || reply.status === 404) {
    throw misconfigured(
      `There is no OpenID configuration (status ${reply.status}). Check the issuer or tenant.`,
    );
  }
  const metadata = fieldsOf(reply.ok && reply.body);
  const issuer = textOf(metadata.issuer);
  if (!issuer) throw nonsense(`is missing or has no issuer (status ${reply.status})`);
  // People write an issuer with or without its last slash. Tokens must have the provider's form.
  if (given.issuer && withoutSlash(given.issuer) !== withoutSlash(issuer)) {
    const named = JSON.stringify(issuer.slice(0, 200));
    throw misconfigured(
      `The provider calls itself ${named}, but the issuer is "${given.issuer}". If its ` +
        'configuration is not below its real issuer, give that URL as "endpoints.discovery".',
    );
  }

  const endpoints: Endpoints = { ...given, issuer };
  for (const [name, field] of Object.entries(METADATA_NAMES)) {
    const url = textOf(metadata[field]);
    if (given[name] || !url) continue;
    // Most apps never use pushed authorization, so that URL is checked only when it is called.
    if (name !== 'pushedAuthorization' && !isSafeURL(url, options))
      throw nonsense(`has a ${field} that is not HTTPS`);
    endpoints[name] = url;
  }
  for (const name of ['authorization', 'token', 'jwks'] as const) {
    if (!endpoints[name]) throw nonsense(`has no ${METADATA_NAMES[name]}`);
  }
  return { endpoints, metadata };
}

function withoutSlash(url: string): string {
  return (isURL(url) ? new URL(url).href : url).replace(/\/$/, '');
}

function nonsense(fault: string): SignInError {
  return new SignInError('provider_error', `The provider's OpenID configuration ${fault}.`);
}
