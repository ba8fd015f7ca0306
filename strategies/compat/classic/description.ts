// Turns a built-in description and an app's classic options into what the engine takes.
import { withDeadline } from '../../../lib/deadline.js';
import { SignInError, toError } from '../../../lib/errors.js';
import type { OAuth2Provider, ProviderContext } from '../../../lib/oauth/provider.js';
import type { Endpoints, Fetch, OAuth2Options } from '../../../lib/oauth/settings.js';
import type { OptionChecks } from '../../../lib/options.js';
import { compact, type Awaitable, type Fields } from '../../../lib/values.js';
import { NO_CALLBACK } from './callback-url.js';
import type { ClassicOptions } from './options.js';
import type { Profile } from './verify.js';

const SILENCE_MS = 30_000;

/** How one of the original packages differs from the others. `Own` is its own options. */
export interface Original<Own> {
  /** The built-in description, of which the provider's ways with errors and callbacks are kept. */
  provider: Omit<OAuth2Provider, 'endpoints' | 'identify'>;
  options: OptionChecks<Own>;
  /** The scopes if the app names none. */
  defaultScope?: string[];
  /** `shared` has the overrides that all three know. */
  endpoints(options: ClassicOptions & Own, shared: Endpoints): Endpoints;
  /** The fields of the profile that come from `user`, the provider's record. */
  profile(user: Fields, context: ProviderContext, options: ClassicOptions & Own): Awaitable<object>;
}

export function descriptionFor<Own>(
  original: Original<Own>,
  options: ClassicOptions & Own,
): OAuth2Provider {
  const { provider } = original;
  const { authorizationURL: authorization, tokenURL: token } = options;
  const shared = { ...options.endpoints, ...compact({ authorization, token }) };

  return {
    ...provider,
    // The app's scopes are all that is asked for, and the profile alone says who signed in.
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
      if (await skips(options, tokens.accessToken)) {
        return { id: 'unknown', profile: { raw: { tokenReply } } };
      }
      const user = await context.get(context.endpoints.userinfo);
      const profile = {
        ...(await original.profile(user, context, options)),
        provider: provider.name,
        _raw: (await context.request(context.endpoints.userinfo)).text,
        _json: user,
      } as Profile;
      return { id: profile.id, profile: { raw: { tokenReply, profile } } };
    },
  };
}

export function engineOptionsFor(options: ClassicOptions & { name?: string }): OAuth2Options {
  const { name, clientID, clientSecret, callbackURL = '', timeout, allowInsecureHTTP } = options;
  return {
    ...{ name, clientID, clientSecret, timeout, allowInsecureHTTP },
    // With its path, so that two strategies of one client never finish each other's attempts.
    callbackURL: URL.canParse(callbackURL) ? callbackURL : new URL(callbackURL, NO_CALLBACK).href,
    fetch: withHeaders(options),
    profile: true,
    tokens: true,
  };
}

/** An app with no callback URL leaves it to the provider to use the registered one. */
function lessStandIn<Params extends Fields>(params: Params): Params {
  const { redirect_uri, ...rest } = params;
  return redirect_uri === NO_CALLBACK ? (rest as Params) : params;
}

function withHeaders({ fetch, customHeaders, userAgent }: ClassicOptions): Fetch {
  const custom = compact({ 'user-agent': userAgent, ...customHeaders });
  return (url, init: RequestInit & { headers: Record<string, string> }) => {
    const { authorization, 'content-type': type } = init.headers;
    const needed = compact({ authorization, 'content-type': type });
    const headers = { ...init.headers, ...custom, ...needed } as Record<string, string>;
    return (fetch ?? globalThis.fetch)(url, { ...init, headers });
  };
}

function skips({ skipUserProfile: skip }: ClassicOptions, accessToken: string): Promise<unknown> {
  const answer = new Promise((resolve, reject) => {
    if (typeof skip !== 'function') return resolve(skip);
    const fail = (thrown: unknown): void => reject(toError(thrown));
    const given = skip(accessToken, (error, value) => (error ? fail(error) : resolve(value)));
    Promise.resolve(given).then(skip.length > 1 ? undefined : resolve, fail);
  });
  return withDeadline(answer, SILENCE_MS, () => new Error('No answer in 30 seconds.')).catch(
    (cause: unknown) => {
      throw new SignInError('misconfigured', 'skipUserProfile failed: see `cause`.', { cause });
    },
  );
}
