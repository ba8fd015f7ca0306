import type { JWK } from 'jose';
import type { OptionChecks } from '../options.js';
import type { Awaitable, Fields } from '../values.js';
import type { ProviderRequest, Reply } from './http.js';
import type { Profile, Tokens } from './identity.js';
import type { ClientAuth, Settings, SignatureMethod } from './settings.js';
/** A provider's URLs. A description may add names of its own. */
export interface Endpoints {
    authorization?: string | undefined;
    token?: string | undefined;
    /** Where the user's ID or profile is read. */
    userinfo?: string | undefined;
    jwks?: string | undefined;
    revocation?: string | undefined;
    endSession?: string | undefined;
    /** What `iss` must be, in a callback and in an ID token. */
    issuer?: string | undefined;
    /** An OpenID configuration, read at first use for the URLs that are not given. */
    discovery?: string | undefined;
    /** OAuth 1.0a's first step. */
    requestToken?: string | undefined;
    [name: string]: string | undefined;
}
/** A fixed value, or one that depends on the app's options. */
export type Derived<Value, Own> = Value | ((options: Settings<Own>) => Value);
/** The options and URLs in force. */
export interface ServerContext<Own = object> {
    options: Settings<Own>;
    endpoints: Endpoints;
}
/** What a description has at hand once the tokens have come. */
export interface ProviderContext<Own = object> extends ServerContext<Own> {
    /** When false, only the ID is used: make no call for anything else. */
    wantsProfile: boolean;
    tokens: Tokens;
    /** The verified ID token's claims, if this sign-in has one. */
    claims: Fields | undefined;
    /** The token endpoint's whole reply. Empty in `fetchProfile`. */
    tokenReply: Fields;
    /** The callback's parameters, which nobody signed. Empty in `fetchProfile`. */
    callback: Fields;
    /** A GET as the user. Throws unless it succeeds with an object. One URL is fetched once. */
    get: <Body = Fields>(url: string | undefined, query?: Record<string, string>) => Promise<Body>;
    /** The same GET, for when a refusal or a list is expected. An outage still throws. */
    request: (url: string | undefined, query?: Record<string, string>) => Promise<Reply>;
}
/** Who signed in, in the provider's own values. The engine checks and tidies them. */
export interface Account {
    /** The stable ID: a string, or a safe integer. */
    id: unknown;
    /** For a provider whose IDs count within a tenant. It goes into the key, before the ID. */
    tenant?: string | undefined;
    /** Whatever is not text is left out. `emailVerified` counts only as `true` or `'true'`. */
    profile?: {
        [Field in keyof Profile]?: unknown;
    } | undefined;
}
/** What descriptions of both protocols have. `Own` is the provider's own options. */
export interface ProviderBasics<Own = object> {
    /** The strategy's default name. */
    name: string;
    /** The prefix of `identity.key`. Default: the name. */
    keyPrefix?: string;
    /** Checks for the provider's own options. */
    options?: OptionChecks<Own>;
    /** The server's URL if it is not the provider's public one. It becomes part of the key. */
    selfHosted?(options: Settings<Own>): string | undefined;
    endpoints: Derived<Endpoints, Own>;
    /** The least scopes that the options call for. */
    scopes?: Derived<readonly string[], Own>;
    /** Default: a space. */
    scopeSeparator?: string;
    /** Adds to or renames the authorization parameters. */
    authorizationParams?(params: Record<string, string | undefined>, options: Settings<Own>): Record<string, string | undefined>;
    /** Whether a callback that no sign-in here asked for should start one. */
    restartsOn?(callback: Fields): boolean;
    /** Translates a failed reply into an OAuth error code. Undefined leaves it to the engine. */
    errorOf?(reply: Reply): string | undefined;
    /** Finds out who signed in. */
    identify(context: ProviderContext<Own>): Awaitable<Account>;
    /** Whether they may enter. It runs beside `identify`, and only `true` admits. */
    admits?(context: ProviderContext<Own>): Awaitable<boolean>;
}
/** How a provider's ID tokens are checked, beyond signature, issuer, audience and time. */
export interface IdTokenRules<Own = object> {
    /** `HS256` is checked with the client secret, and every other with the provider's keys. */
    algorithms: readonly string[];
    /** One comes even without the scope `openid`. */
    always?: boolean;
    /** False for a provider that does not echo the nonce. */
    nonce?: boolean;
    /** True if `azp` may name another of the app's clients. */
    anyParty?: boolean;
    /** A further check. `key` is the published key with the token's `kid`. */
    accepts?(claims: Fields, context: ServerContext<Own> & {
        key: JWK | undefined;
    }): boolean;
}
/** Describes an OAuth 2 or OpenID Connect provider. */
export interface OAuth2Provider<Own = object> extends ProviderBasics<Own> {
    protocol?: 'oauth2';
    /** False only for a provider that breaks on PKCE. */
    pkce?: boolean;
    /** Default: required. */
    clientSecret?: 'required' | 'optional' | 'unused';
    /** Where the client's credentials go (default: `body`), or a function that adds them. */
    clientAuth?: ClientAuth | ((request: ProviderRequest, options: Settings<Own>) => Awaitable<void>);
    /** Adds the access token to an API call. Default: as a Bearer header. */
    apiAuth?(request: ProviderRequest, accessToken: string, options: Settings<Own>): void;
    /** Turns a successful token reply into the standard one. */
    tokenReply?(body: Fields): Fields;
    idToken?: IdTokenRules<Own>;
    /** Replaces the comparison of `iss` with `endpoints.issuer`. A callback has no `claims`. */
    isIssuer?(iss: string, context: ServerContext<Own>, claims?: Fields): boolean;
    /** False if the provider has no refresh tokens. */
    refresh?: boolean;
    /** Changes the RFC 7009 request, which has the client's credentials, into the provider's own. */
    revocation?(request: ProviderRequest, token: string, options: Settings<Own>): ProviderRequest;
}
/** Describes an OAuth 1.0a provider. */
export interface OAuth1Provider<Own = object> extends ProviderBasics<Own> {
    protocol: 'oauth1';
    /** Default: HMAC-SHA1. */
    signatureMethod?: SignatureMethod;
}
/** A description of either protocol, whatever its own options. */
export type AnyProvider = Pick<ProviderBasics, 'name'> & {
    protocol?: 'oauth1' | 'oauth2';
};
