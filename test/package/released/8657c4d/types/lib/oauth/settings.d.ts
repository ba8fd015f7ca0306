import { KeyObject } from 'node:crypto';
import { type OptionChecks } from '../options.js';
import type { Endpoints } from './provider.js';
/** How the client's credentials reach the token endpoint: by HTTP Basic, or as form fields. */
export type ClientAuth = 'basic' | 'body';
/** How OAuth 1.0a requests are signed. */
export type SignatureMethod = 'HMAC-SHA1' | 'RSA-SHA1' | 'PLAINTEXT';
/** What the `fetch` option is called as. */
export type Fetch = (url: string, init: any) => Promise<unknown>;
/** The options of everything that asks a provider who someone is. */
export interface IdentityOptions {
    /** Replaces the strategy's name. It never affects a key. */
    name?: string | undefined;
    /** Replaces the prefix of `identity.key`. */
    keyPrefix?: string | undefined;
    /** Asks for name and e-mail address, and fills `identity.profile`. */
    profile?: boolean | undefined;
    /** 32 bytes or more. Replaces the ID by a keyed digest, to hide which account a user has. */
    pseudonymSecret?: string | Uint8Array;
    /** Milliseconds for each call to the provider, body included. Default: 10,000. */
    timeout?: number | undefined;
    /** Replaces `fetch` for every call to the provider. */
    fetch?: Fetch | undefined;
    /** Overrides single URLs. */
    endpoints?: Endpoints | undefined;
    /** Accepts plain HTTP for provider URLs that are not on loopback. */
    allowInsecureHTTP?: boolean | undefined;
}
/** The options of every provider strategy and client. */
export interface ProviderOptions extends IdentityOptions {
    clientID: string;
    clientSecret?: string | undefined;
    /** Absolute, and exactly as registered with the provider. */
    callbackURL: string;
    /** Fills `identity.tokens`. */
    tokens?: boolean | undefined;
    /** More scopes. */
    scope?: string | readonly string[] | undefined;
    /** More authorization parameters. */
    params?: Record<string, string | number | boolean | undefined> | undefined;
}
/** The options of an OAuth 2 provider. */
export interface OAuth2Options extends ProviderOptions {
    /** Replaces the provider's usual way. */
    clientAuth?: ClientAuth | undefined;
}
/** The options of an OAuth 1.0a provider. The client ID and secret are the consumer's. */
export interface OAuth1Options extends ProviderOptions {
    /** Replaces the provider's usual method. */
    signatureMethod?: SignatureMethod | undefined;
    /** For RSA-SHA1, in place of `clientSecret`. */
    privateKey?: string | Uint8Array | KeyObject | undefined;
}
/** The app's options, checked. */
export type Settings<Own = object> = Readonly<ProviderOptions & Own>;
export declare const identityChecks: OptionChecks<IdentityOptions>;
export declare const providerChecks: OptionChecks<ProviderOptions>;
export declare function scopeList(value: unknown): string[];
export declare function extraParams(value: unknown): Record<string, string>;
/** A private key of the given type, also as PEM whose line ends a `.env` file turned into `\n`. */
export declare function privateKey(type: 'ec' | 'rsa'): (value: unknown) => KeyObject;
