import type { Client, OAuth1Client as PublicOAuth1Client } from './api.js';
import type { BaseClient } from './client.js';
import type { AnyProvider, OAuth1Provider, OAuth2Provider } from './provider.js';
import type { OAuth1Options, OAuth2Options } from './settings.js';
/** A client for a provider's description, for use without Passport. */
export declare function createClient<Own = object>(provider: OAuth1Provider<Own>, options: OAuth1Options & NoInfer<Own>): PublicOAuth1Client;
/** A client for a provider's description, for use without Passport. */
export declare function createClient<Own = object>(provider: OAuth2Provider<Own>, options: OAuth2Options & NoInfer<Own>): Client;
export declare function clientFor(provider: AnyProvider, options: unknown): BaseClient;
