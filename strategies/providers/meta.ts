// What Facebook and Instagram share: the Graph API's versions and errors.
import { createHmac } from 'node:crypto';
import { must, text } from '../../lib/core/options.js';
import { fieldsOf, textOf } from '../../lib/core/values.js';
import type { Reply } from '../../lib/oauth/messages.js';

export const GRAPH_VERSION = 'v25.0';

/** Unknown and temporary faults, then the rate limits. All come with status 400 or 403. */
const TRY_LATER = new Set<unknown>([1, 2, 4, 9, 17, 32, 341, 613]);
const BAD_APP = new Set<unknown>([101, 191]);
const BAD_TOKEN = new Set<unknown>([102, 190, 412]);

export function graphVersion(value: unknown): string {
  const version = text(value);
  must(/^v\d+\.\d+$/.test(version), `must have the form '${GRAPH_VERSION}'`);
  return version;
}

/** Translates a Graph API error. Instagram's token endpoint sends its fields at the top level. */
export function graphErrorOf({ body }: Reply): string | undefined {
  const { error, error_type, error_message } = fieldsOf(body);
  const { code, message = error_message } = fieldsOf(error);
  if (!error && !error_type) return undefined;
  // A wrong secret has no code of its own.
  const blamesApp = /client.?(secret|id)|platform app|validating application/i;
  if (BAD_APP.has(code) || blamesApp.test(textOf(message) ?? '')) return 'invalid_client';
  if (TRY_LATER.has(code)) return 'temporarily_unavailable';
  if (BAD_TOKEN.has(code)) return 'invalid_token';
  return error ? undefined : 'invalid_grant';
}

/** Shows that a call comes from the app's server, and not from a thief of the token. */
export function appSecretProof(accessToken: string, clientSecret = ''): string {
  return createHmac('sha256', clientSecret).update(accessToken).digest('hex');
}
