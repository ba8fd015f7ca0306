import { misconfigured } from '../core/errors.js';
import { checkOptions, oneOf, optional } from '../core/options.js';
import { deny, sendBack } from './authorization.js';
import type { Dialect, MockEndpoint, Route } from './dialect.js';
import { json, plain, type Call, type Outcome, type Reply } from './http.js';
import { Refusal } from './refusal.js';

/**
 * How `failNext` makes a reply fail. `refused` is `access_denied` at the authorization endpoint,
 * the provider's error for a bad code or refresh token at `token`, 401 at `user` and 403 elsewhere.
 * `malformed` is JSON that breaks off, or a callback with neither a code nor an error.
 */
export type MockFailure =
  'unavailable' | 'rate_limited' | 'refused' | 'malformed' | 'hang' | 'disconnect';

const MAX_WAITING = 1000;

interface Order {
  how: MockFailure;
  endpoint?: MockEndpoint;
}

/** The queue of failures that `failNext` has asked for. */
export class Failures {
  private readonly waiting: Order[] = [];

  add(how: MockFailure, endpoint?: MockEndpoint): void {
    const order = checkOptions<Order>(
      'failNext',
      { how, endpoint },
      {
        how: oneOf('unavailable', 'rate_limited', 'refused', 'malformed', 'hang', 'disconnect'),
        endpoint: optional(oneOf('authorization', 'token', 'user', 'jwks', 'discovery')),
      },
    );
    if (this.waiting.length === MAX_WAITING) {
      throw misconfigured(`failNext: ${MAX_WAITING} failures are waiting already.`);
    }
    this.waiting.push(order);
  }

  /** Removes the oldest queued failure for this route, if there is one, and returns its reply. */
  take(dialect: Dialect, { endpoint }: Route, call: Call): Outcome | undefined {
    const index = this.waiting.findIndex((order) =>
      order.endpoint ? order.endpoint === endpoint : !isForBrowsers(endpoint),
    );
    const [order] = index < 0 ? [] : this.waiting.splice(index, 1);
    switch (order?.how) {
      case 'unavailable':
        return plain(503, 'Service Unavailable');
      case 'rate_limited':
        return dialect.rateLimited();
      case 'refused':
        return refused(dialect, endpoint, call);
      case 'malformed':
        if (endpoint === 'authorization') return sendBack(dialect, call, {});
        return { ...json(200, {}), body: '{"cut off' };
      default:
        return order?.how;
    }
  }
}

export function isForBrowsers(endpoint: Route['endpoint']): boolean {
  return endpoint === 'authorization' || endpoint === 'sign-out';
}

function refused(dialect: Dialect, endpoint: Route['endpoint'], call: Call): Reply {
  if (endpoint === 'authorization') return deny(dialect, call);
  if (endpoint === 'user') return dialect.badToken;
  if (endpoint !== 'token') return plain(403, 'Forbidden');
  const refreshing = new URLSearchParams(call.body).has('refresh_token');
  const reason = refreshing ? 'bad_refresh_token' : 'bad_code';
  return dialect.refused(new Refusal(reason, 'The mock was told to refuse this request.'), call);
}
