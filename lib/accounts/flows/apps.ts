// What is known about the apps in the option `apps`, and how their requests are refused.
import { isURL } from '../../core/urls.js';
import type { App, Settings } from './settings.js';

/** The start of a loopback address, and its port. */
export const LOOPBACK = /^(http:\/\/(?:127\.0\.0\.1|\[::1]|localhost))(?::\d{1,5})?(?=[/?]|$)/;

/** A refusal in the words of RFC 6749. Its message is for the app's developer, and is a fixed text. */
export class OAuthError extends Error {
  constructor(
    readonly code:
      | 'invalid_request'
      | 'invalid_client'
      | 'invalid_grant'
      | 'invalid_scope'
      | 'access_denied'
      | 'unsupported_grant_type'
      | 'unsupported_response_type'
      | 'unsupported_token_type',
    message: string,
  ) {
    super(message);
  }

  get fields(): { error: string; error_description: string } {
    return { error: this.code, error_description: this.message };
  }
}

export function appOf({ apps = {} }: Settings, clientId: unknown): App | undefined {
  return typeof clientId === 'string' && Object.hasOwn(apps, clientId) ? apps[clientId] : undefined;
}

/** The match is exact, except that a terminal tool may listen on any port (RFC 8252, 7.3). */
export function hasRedirectURI({ redirectURIs }: App, uri: string): boolean {
  const withoutPort = (it: string): string => it.replace(LOOPBACK, '$1');
  return isURL(uri) && redirectURIs.some((it) => withoutPort(it) === withoutPort(uri));
}

/** An empty parameter counts as missing, and none may come twice (RFC 6749, 3.1 and 3.2). */
export function optionalParam(params: Record<string, unknown>, name: string): string | undefined {
  const value = params[name] ?? '';
  if (typeof value === 'string') return value || undefined;
  throw new OAuthError('invalid_request', `Send ${name} once, as text.`);
}

export function requiredParam(params: Record<string, unknown>, name: string): string {
  const value = optionalParam(params, name);
  if (value !== undefined) return value;
  throw new OAuthError('invalid_request', `The parameter ${name} is missing.`);
}
