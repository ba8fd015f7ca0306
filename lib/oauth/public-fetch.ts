// Prevents server-side request forgery when someone else chooses the provider's URL.
import type Dns from 'node:dns';
import type { IncomingMessage, RequestOptions } from 'node:http';
import { createRequire } from 'node:module';
import { isIP, type BlockList, type LookupFunction } from 'node:net';
import { misconfigured, type SignInError } from '../core/errors.js';
import { checkOptions, optional } from '../core/options.js';
import { addressRule, subnets } from './public-addresses.js';
import type { Fetch } from './settings.js';

const require = createRequire(import.meta.url);
/** Loaded at first use, which keeps the package quick to import. */
const dns = (): typeof Dns => require('node:dns') as typeof Dns;

const WITHOUT_BODY = [204, 205, 304];

/** The options of `publicFetch`. */
export interface PublicFetchOptions {
  /** IP addresses or subnets to allow as well, such as `['10.1.0.0/16']`. Default: none. */
  allow?: readonly string[] | undefined;
}

type Call = Pick<RequestOptions, 'method' | 'headers' | 'signal'> & { body?: string };

/**
 * Makes a value for a strategy's `fetch` option that connects only to public IP addresses. Use it
 * when someone else chooses the provider's URL, as in `new OidcStrategy({ issuer: tenant.issuer,
 * fetch: publicFetch(), ...options }, verify)`. It connects directly, and never through a proxy.
 */
export function publicFetch(options: PublicFetchOptions = {}): Fetch {
  const { allow } = checkOptions<{ allow?: BlockList | undefined }>('publicFetch', options, {
    allow: optional(subnets),
  });
  const isAllowed = addressRule(allow);
  const lookup = guardedLookup(isAllowed);

  return async (given, { method, headers, signal, body }: Call = {}) => {
    const url = new URL(given);
    // Node does not look up a host that is an address already.
    const hostname = url.hostname.replace(/^\[|\]$/g, '');
    if (isIP(hostname) && !isAllowed(hostname)) throw notPublic();

    const { request } = await (url.protocol === 'http:'
      ? import('node:http')
      : import('node:https'));
    const reply = await new Promise<IncomingMessage>((resolve, reject) => {
      // A shared agent could hand over a connection that the app has opened with no such check.
      const how = { method, headers, signal, lookup, agent: false };
      request(url, how, resolve).on('error', reject).end(body);
    });
    return responseFrom(reply);
  };
}

/** The connection uses the very addresses that were checked, which defeats DNS rebinding. */
function guardedLookup(isAllowed: (address: string) => boolean): LookupFunction {
  return (hostname, options, done) =>
    dns().lookup(hostname, { ...options, all: true }, (error, found) => {
      if (error) return done(error, []);
      const [first] = found;
      if (!first || !found.every(({ address }) => isAllowed(address))) return done(notPublic(), []);
      if (options.all) done(null, found);
      else done(null, first.address, first.family);
    });
}

function responseFrom(reply: IncomingMessage): Response {
  const status = reply.statusCode!;
  const headers = Object.entries(reply.headers).map(([name, value]) => [name, String(value)]);
  const hasBody = !WITHOUT_BODY.includes(status);
  if (!hasBody) reply.destroy();
  return new Response(hasBody ? (reply as never) : null, { status, headers: headers as never });
}

function notPublic(): SignInError {
  return misconfigured(
    "One of the provider's URLs leads to an address that is not on the public internet, so it was " +
      'not called. If you trust that address, list it in the option "allow" of publicFetch.',
  );
}
