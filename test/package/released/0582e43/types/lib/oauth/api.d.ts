import type { ClientIdentity, Profile, Tokens } from './identity.js';
import type { ProviderOptions } from './settings.js';
/** What one sign-in asks of the provider, beyond the client's options. */
export interface StartOptions extends Pick<ProviderOptions, 'scope' | 'params'> {
    /**
     * The provider's `prompt`, such as `select_account`. Anything but a string is dropped. Default:
     * none.
     */
    prompt?: string | undefined;
    /**
     * The account that the provider should suggest. Anything but a string is dropped. Default: none.
     */
    loginHint?: string | undefined;
    /**
     * The user must have signed in at the provider at most this many seconds before the start, by the
     * ID token's `auth_time`. The clocks may differ by a minute. Default: no limit.
     */
    authMaxAge?: number | undefined;
    /**
     * The kinds of sign-in to accept, in the provider's own names. The ID token's `acr` must be one of
     * them. Default: any.
     */
    acr?: string | readonly string[] | undefined;
}
/**
 * A sign-in under way, as plain JSON. It holds secrets. Tie it to one browser, and use it only
 * once.
 */
export interface Attempt {
    /** The value that the callback must bring back: `state`, or OAuth 1.0a's request token. */
    state: string;
    /** When it expires, in milliseconds since 1970. That is 15 minutes after its start. */
    expires: number;
    /** A digest of the server and client that started it. */
    client: string;
    /** The PKCE code verifier. */
    verifier?: string;
    /** The nonce for the ID token. */
    nonce?: string;
    /** The secret of OAuth 1.0a's request token. */
    tokenSecret?: string;
    /** The callback URL, if the route gave one of its own. */
    callbackURL?: string;
    /** The scopes that this sign-in added and that may ask for a claim. */
    claimScopes?: string[];
    /** The `authMaxAge` that it was started with. */
    authMaxAge?: number;
    /** The `acr` values that it was started with. */
    acr?: string[];
    /** A `max_age` that was given in `params`. */
    maxAgeParam?: number;
}
/** The callback's query, or its form. */
export type CallbackParams = URLSearchParams | Record<string, unknown>;
/** The options of `signOutURL`. */
export interface SignOutURLOptions {
    /** `identity.tokens.idToken`, which tells the provider whose session to end. Default: none. */
    idToken?: string | undefined;
    /**
     * Where the provider sends the browser afterwards. It must be absolute, and registered with the
     * provider. By default, the provider decides.
     */
    returnTo?: string | undefined;
    /** A value that the provider hands back to `returnTo`. Default: none. */
    state?: string | undefined;
    /** More parameters, such as Cognito's `logout_uri`. Default: none. */
    params?: ProviderOptions['params'];
}
/** The options of `refresh`. */
export interface RefreshOptions {
    /**
     * The ID token from the sign-in, however old. A new ID token that is invalid or names another user
     * then rejects with `token_invalid`, and the new tokens are in the error's `tokens`. By default,
     * an invalid one is only left out.
     */
    idToken?: string | undefined;
    /** The scopes to ask for. Default: those that were granted. */
    scope?: ProviderOptions['scope'];
}
/**
 * Talks to one provider, without Passport. Its methods reject with a `SignInError`, whose code is
 * `misconfigured` if the provider lacks that feature.
 */
export interface Client {
    /** The provider's name, or the option `name`. */
    readonly name: string;
    /** Gives the URL to send the browser to, and the attempt to keep until it comes back. */
    start(options?: StartOptions): Promise<{
        url: string;
        attempt: Attempt;
    }>;
    /** Checks the callback's query or form against the attempt, and finds out who signed in. */
    finish(attempt: Attempt, params: CallbackParams): Promise<ClientIdentity>;
    /**
     * Fetches the user's current profile. The tokens need the scopes that `profile: true` asks for.
     */
    fetchProfile(tokens: Tokens): Promise<Profile>;
    /**
     * Gives new tokens, with the old refresh token if the provider sends no new one. An expired or
     * revoked token rejects with `code_rejected`. Simultaneous calls on this client share one
     * request.
     */
    refresh(refreshToken: string, options?: RefreshOptions): Promise<Tokens>;
    /** Revokes an access or refresh token. It also succeeds if the token is no longer valid. */
    revoke(token: string): Promise<void>;
    /** Gives the URL that ends the user's session at an OpenID Connect provider. */
    signOutURL(options?: SignOutURLOptions): Promise<string>;
}
/** A client that can also sign further API calls. */
export interface OAuth1Client extends Client {
    /** Gives the Authorization header for a call. Pass `form` if the call's body is form-encoded. */
    sign(request: {
        url: string | URL;
        method?: string;
        form?: URLSearchParams | Record<string, string>;
    }, tokens: Tokens): string;
    /**
     * Like `fetch`, but signed with the user's tokens. It follows no redirect, and waits up to
     * `timeout` for the reply's headers.
     */
    signedFetch(url: string | URL, init: RequestInit, tokens: Tokens): Promise<Response>;
}
