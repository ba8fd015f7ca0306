import type { ClientIdentity, Profile, Tokens } from './identity.js';
import type { ProviderOptions } from './settings.js';
/** What one sign-in asks of the provider, beyond the client's options. */
export interface StartOptions extends Pick<ProviderOptions, 'scope' | 'params'> {
    /** The provider's `prompt`, such as `select_account`. */
    prompt?: string | undefined;
    /** The account to suggest. */
    loginHint?: string | undefined;
}
/** A sign-in under way, as plain JSON. Keep it for one browser alone, and use it once. */
export interface Attempt {
    /** What the callback names it by: `state`, or OAuth 1.0a's request token. */
    state: string;
    /** Epoch milliseconds. */
    expires: number;
    /** A digest of the server and client that started it. */
    client: string;
    verifier?: string;
    nonce?: string;
    tokenSecret?: string;
    callbackURL?: string;
}
/** The callback's query, or its form. */
export type CallbackParams = URLSearchParams | Record<string, unknown>;
/** The options of `signOutURL`. */
export interface SignOutURLOptions {
    /** `identity.tokens.idToken`, which tells the provider whose session to end. */
    idToken?: string | undefined;
    /** Where the provider sends the browser afterwards: absolute, and registered with it. */
    returnTo?: string | undefined;
    /** Handed back to `returnTo`. */
    state?: string | undefined;
}
/** Talks to one provider, without Passport. Its methods reject with a `SignInError`. */
export interface Client {
    readonly name: string;
    /** Gives the URL to send the browser to, and the attempt to keep until it comes back. */
    start(options?: StartOptions): Promise<{
        url: string;
        attempt: Attempt;
    }>;
    /** Checks the callback against the attempt, and finds out who signed in. */
    finish(attempt: Attempt, params: CallbackParams): Promise<ClientIdentity>;
    /** Reads the profile anew. */
    fetchProfile(tokens: Tokens): Promise<Profile>;
    /** New tokens, with the old refresh token if no new one comes. Concurrent calls share a request. */
    refresh(refreshToken: string): Promise<Tokens>;
    /** Withdraws an access or refresh token. One that is dead already is no error. */
    revoke(token: string): Promise<void>;
    /** The URL that ends the user's session at an OpenID provider. */
    signOutURL(options?: SignOutURLOptions): Promise<string>;
}
/** A client that can also sign further API calls. */
export interface OAuth1Client extends Client {
    /** The Authorization header for a call. Give `form` if its body is form-encoded. */
    sign(request: {
        url: string | URL;
        method?: string;
        form?: URLSearchParams | Record<string, string>;
    }, tokens: Tokens): string;
    /** `fetch`, signed as the user. It follows no redirect, and waits `timeout` for the headers. */
    signedFetch(url: string | URL, init: RequestInit, tokens: Tokens): Promise<Response>;
}
