// Turns an app's classic options into a provider definition and options for the OAuth client.
import { SignInError } from '../../../lib/core/errors.js';
import type { OptionChecks } from '../../../lib/core/options.js';
import { isURL } from '../../../lib/core/urls.js';
import { compact, type Awaitable, type Fields } from '../../../lib/core/values.js';
import type { Account } from '../../../lib/oauth/identity.js';
import type { OAuth2Provider, ProviderContext } from '../../../lib/oauth/provider.js';
import type { Endpoints, Fetch, OAuth2Options } from '../../../lib/oauth/settings.js';
import { askByCallback } from './ask.js';
import { NO_CALLBACK } from './callback-url.js';
import type { ClassicOptions } from './options.js';
import type { Profile } from './verify.js';

/** How one of the original packages differs from the others. `Own` is its own options. */
export interface Original<Own> {
  /** The built-in provider definition. Only its handling of errors and callbacks is used. */
  provider: Omit<OAuth2Provider, 'endpoints' | 'identify'>;
  options: OptionChecks<Own>;
  /** The scopes if the app names none. */
  defaultScope?: string[];
  /** `shared` has the URLs from the options that all three strategies take. */
  endpoints(options: ClassicOptions & Own, shared: Endpoints): Endpoints;
  /** The fields of the profile that come from `user`, the provider's record. */
  profile(user: Fields, context: ProviderContext, options: ClassicOptions & Own): Awaitable<object>;
}

/** `askOverride` gives the profile from the app's own `userProfile`, if it has one. */
export function descriptionFor<Own>(
  original: Original<Own>,
  options: ClassicOptions & Own,
  askOverride: (accessToken: string) => Promise<unknown> | undefined,
): OAuth2Provider & { endpoints: Endpoints } {
  const { provider } = original;
  const { authorizationURL: authorization, tokenURL: token } = options;
  const shared = { ...options.endpoints, ...compact({ authorization, token }) };

  return {
    ...provider,
    // Ask only for the app's scopes, and identify the user by the profile alone.
    ...{ options: undefined, scopes: undefined, idToken: undefined, admits: undefined },
    endpoints: original.endpoints(options, shared),
    scopeSeparator: options.scopeSeparator ?? provider.scopeSeparator,
    authorizationParams: (params, settings) =>
      lessStandIn(provider.authorizationParams?.(params, settings) ?? params),
    clientAuth(request, { clientID, clientSecret }) {
      const secret = clientSecret && { client_secret: clientSecret };
      request.form = lessStandIn({ ...request.form, client_id: clientID, ...secret });
      // The originals ask for no format, so GitHub's `params` come from a form, as strings.
      request.headers = { accept: '*/*' };
    },
    async identify(context) {
      const { tokenReply, tokens } = context;
      // This ID is never read, because verify takes the user's ID from the profile.
      const account = (profile?: unknown, error?: unknown): Account => ({
        id: 'unknown',
        profile: { raw: { tokenReply, profile, error } },
      });
      // There is no token reply when `userProfile` is the caller, and it must not call itself.
      if ('access_token' in tokenReply) {
        if (await skips(options, tokens.accessToken)) return account();
        const own = askOverride(tokens.accessToken);
        // Return the app's error as data. If it were thrown, the provider would be blamed for it.
        if (own) return own.then(account, (error) => account(undefined, error));
      }
      return account(await profileFrom(original, options, context));
    },
  };
}

export function engineOptionsFor(
  options: ClassicOptions & { name?: string },
  fetch: Fetch,
): OAuth2Options {
  const { name, clientID, clientSecret, callbackURL = '', timeout, allowInsecureHTTP } = options;
  return {
    ...{ name, clientID, clientSecret, timeout, allowInsecureHTTP },
    // Keep the path, so that two strategies with one client ID cannot finish each other's sign-ins.
    callbackURL: isURL(callbackURL) ? callbackURL : new URL(callbackURL, NO_CALLBACK).href,
    fetch,
    profile: true,
    tokens: true,
  };
}

/**
 * Removes the placeholder `redirect_uri`, so that the provider uses the registered callback URL.
 */
function lessStandIn<Params extends Fields>(params: Params): Params {
  const { redirect_uri, ...rest } = params;
  return redirect_uri === NO_CALLBACK ? (rest as Params) : params;
}

/** The profile that the original would make. */
async function profileFrom<Own>(
  original: Original<Own>,
  options: ClassicOptions & Own,
  context: ProviderContext,
): Promise<Profile> {
  const user = await context.get(context.endpoints.userinfo);
  return {
    ...(await original.profile(user, context, options)),
    provider: original.provider.name,
    _raw: (await context.request(context.endpoints.userinfo)).text,
    _json: user,
  } as Profile;
}

async function skips({ skipUserProfile: skip }: ClassicOptions, token: string): Promise<unknown> {
  if (typeof skip !== 'function') return skip;
  try {
    const [answer] = await askByCallback('skipUserProfile', async (done) => {
      const given = await skip(token, done);
      if (skip.length < 2) done(null, given);
    });
    return answer;
  } catch (cause) {
    throw new SignInError('misconfigured', 'skipUserProfile failed: see `cause`.', { cause });
  }
}
