import { callable, checkOptions, optional } from '../../../lib/core/options.js';
import { identityChecks, type IdentityOptions } from '../../../lib/oauth/settings.js';

/** What a page needs to send a visitor to a provider. */
interface ClientProperties {
  /** The provider's sign-in page. The server only passes it on to the page. */
  authUrl: string;
  /** The ID that the provider gave your app. */
  clientId: string;
}

/**
 * The settings of each service. A service is off unless its `clientId` has a value, and unknown
 * keys are ignored. If another setting is missing or malformed, there is a warning at start, and
 * that service answers 500.
 */
export interface AuthenticationConfiguration {
  /**
   * `authUrl` is `https://accounts.google.com/o/oauth2/v2/auth`, and `certsUrl` is
   * `https://www.googleapis.com/oauth2/v3/certs`. The keys are cached for their `max-age`, or else
   * for 10 minutes. An unknown key makes the server fetch them again, and then not for 30 seconds
   * if it is still unknown. A key needs no `use` or `alg`. A token's `iat` may be up to 5 minutes
   * ahead.
   */
  google: ClientProperties & { certsUrl: string };
  /**
   * For github.com, `authUrl` is `https://github.com/login/oauth/authorize`, `accessTokenUrl` is
   * `https://github.com/login/oauth/access_token`, and `userUrl` is `https://api.github.com/user`.
   */
  github: ClientProperties & { clientSecret: string; accessTokenUrl: string; userUrl: string };
  /**
   * For gitlab.com, `authUrl` is `https://gitlab.com/oauth/authorize`, `accessTokenUrl` is
   * `https://gitlab.com/oauth/token`, and `tokenInfoUrl` is `https://gitlab.com/oauth/token/info`.
   * A missing `accessTokenUrl` is derived from `tokenInfoUrl`.
   */
  gitlab: ClientProperties & { accessTokenUrl: string; tokenInfoUrl: string };
}

/** The public settings of the services that are on, by name. */
export type AuthenticationClientConfiguration = Record<string, ClientProperties>;

/** What a page posts. */
export interface Details {
  /** Google's ID token, or GitHub's or GitLab's code. */
  externalToken: string;
  /** The redirect URI that the page gave the provider. It may have an app's own scheme. */
  redirectUri?: string | undefined;
  /** The PKCE code verifier. */
  codeVerifier?: string | undefined;
}

/** The optional last argument of `buildAuthAPI`, `requestHandler` and `AuthenticationService`. */
export interface BackendOptions extends Pick<IdentityOptions, 'fetch'> {
  /** Milliseconds for a request's body, and for each call to a provider. Default: 10,000. */
  timeout?: number | undefined;
  /**
   * Gets the error behind each 500 or 502, which the client is not shown. Default: `console.error`.
   */
  onError?: ((error: Error) => unknown) | undefined;
}

export function checkBackendOptions(options: unknown): BackendOptions {
  return checkOptions<BackendOptions>('passport-signin/backend', options, {
    timeout: identityChecks.timeout,
    fetch: identityChecks.fetch,
    onError: optional(callable<(error: Error) => unknown>),
  });
}
