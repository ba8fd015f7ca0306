// Turns each service's configuration into a client for that provider.
import { SignInError } from '../../../lib/core/errors.js';
import { absoluteURL, checkOptions, text, type OptionChecks } from '../../../lib/core/options.js';
import type { UserId } from '../../../lib/core/users.js';
import { fieldsOf, textOf, type Fields } from '../../../lib/core/values.js';
import { isSafeURL } from '../../../lib/oauth/http.js';
import { IdTokenClient } from '../../../lib/oauth/id-token-client.js';
import { OAuth2Client, type Proof } from '../../../lib/oauth/oauth2-client.js';
import type { OAuth2Provider } from '../../../lib/oauth/provider.js';
import { quoteCode } from '../../../lib/oauth/redact.js';
import type { IdentityOptions } from '../../../lib/oauth/settings.js';
import { github } from '../../providers/github.js';
import { gitlab } from '../../providers/gitlab.js';
import { google } from '../../providers/google.js';
import type { Details } from './configuration.js';

/** Finds the provider's ID for a user, in the provider's own type. */
export type Extractor = (details: Details) => Promise<UserId>;

export const EXTRACTORS = { google: forGoogle, github: forGitHub, gitlab: forGitLab };

function forGoogle(config: Fields, options: IdentityOptions): Extractor {
  const { clientId, certsUrl } = read('google', config, { clientId: text, certsUrl: serverURL });
  const idToken = {
    ...google.idToken,
    algorithms: ['RS256', 'RS384', 'RS512'],
    // Our client allows a minute of clock skew, but authentication-backend allows none.
    accepts: ({ exp }: Fields) => Number(exp) > Date.now() / 1000,
  };
  const endpoints = { jwks: certsUrl };
  const client = new IdTokenClient({ ...google, idToken }, [clientId], { ...options, endpoints });
  return async ({ externalToken }) => (await client.identify(externalToken)).id;
}

function forGitHub(config: Fields, options: IdentityOptions): Extractor {
  const { clientId, clientSecret, accessTokenUrl, userUrl } = read('github', config, {
    clientId: text,
    clientSecret: text,
    accessTokenUrl: serverURL,
    userUrl: serverURL,
  });
  const provider: OAuth2Provider = {
    ...github,
    // Our client always sends a redirect URI. An empty one is removed here.
    clientAuth(request) {
      const { redirect_uri, ...form } = request.form ?? {};
      const credentials = { client_id: clientId, client_secret: clientSecret };
      request.form = { ...form, ...credentials, ...(redirect_uri && { redirect_uri }) };
    },
    // Here the page names the redirect URI, so a wrong one is not the operator's fault.
    errorOf: (reply) =>
      fieldsOf(reply.body).error === 'redirect_uri_mismatch'
        ? 'invalid_grant'
        : github.errorOf?.(reply),
  };
  const endpoints = { token: accessTokenUrl, userinfo: userUrl };
  const redeem = redeemerFor(provider, 'userinfo', {
    ...options,
    clientID: clientId,
    clientSecret,
    endpoints,
  });
  // Pages without PKCE were written for a server that ignores their `redirectUri`.
  return ({ externalToken, redirectUri = '', codeVerifier: verifier }) =>
    redeem(externalToken, verifier ? { verifier, callbackURL: redirectUri } : { callbackURL: '' });
}

function forGitLab(config: Fields, options: IdentityOptions): Extractor {
  // authentication-backend's own example leaves the token URL out.
  const usualTokenUrl = textOf(config.tokenInfoUrl)?.match(/^(.+\/token)\/info\/?$/)?.[1];
  const { clientId, tokenInfoUrl, accessTokenUrl } = read(
    'gitlab',
    { ...config, accessTokenUrl: config.accessTokenUrl ?? usualTokenUrl },
    { clientId: text, tokenInfoUrl: serverURL, accessTokenUrl: serverURL },
  );
  const endpoints = { token: accessTokenUrl, tokenInfo: tokenInfoUrl };
  const redeem = redeemerFor(gitlab, 'tokenInfo', { ...options, clientID: clientId, endpoints });
  return async ({ externalToken, redirectUri, codeVerifier }) => {
    if (!redirectUri || !codeVerifier) {
      throw new SignInError('missing_credentials', 'GitLab needs redirectUri and codeVerifier.');
    }
    return redeem(externalToken, { callbackURL: redirectUri, verifier: codeVerifier });
  };
}

/** `identity.id` is always a string, so the provider's numeric ID is passed out in the profile. */
function redeemerFor(
  provider: OAuth2Provider,
  source: 'userinfo' | 'tokenInfo',
  options: Fields,
): (code: string, proof: Proof) => Promise<UserId> {
  const identify: OAuth2Provider['identify'] = async (context) => {
    // The token came from the code that the page posted, so a refusal of it gets status 400.
    const { ok, body } = await context.request(context.endpoints[source]);
    if (!ok) {
      const reason = quoteCode(fieldsOf(body).error, [context.tokens.accessToken]);
      throw new SignInError('token_invalid', `The provider refused the access token${reason}.`);
    }
    const { id } = await provider.identify({ ...context, wantsProfile: false });
    return { id, profile: { raw: { id } } };
  };
  const client = new OAuth2Client(
    { ...provider, identify },
    { ...options, profile: true, callbackURL: 'https://each-proof-names-its-own.invalid' },
  );
  return async (code, proof) => (await client.redeem(code, proof)).profile?.raw.id as UserId;
}

/** Checks the settings that a service needs, and ignores any others that the app keeps there. */
function read<Needed>(service: string, config: Fields, checks: OptionChecks<Needed>): Needed {
  const needed = Object.fromEntries(Object.keys(checks).map((name) => [name, config[name]]));
  return checkOptions(`passport-signin/backend: ${service}`, needed, checks);
}

/** Plain HTTP gives only a warning, because tests reach a mock in another container that way. */
function serverURL(value: unknown): string {
  const url = absoluteURL(value instanceof URL ? value.href : value);
  if (!isSafeURL(url, {})) {
    process.emitWarning(
      `passport-signin/backend: ${new URL(url).origin} is plain HTTP, so whoever can alter that ` +
        'traffic can sign in as anyone. Use HTTPS outside of tests.',
    );
  }
  return url;
}
