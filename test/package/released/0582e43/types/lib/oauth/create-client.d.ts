import type { Client, OAuth1Client as PublicOAuth1Client } from './api.js';
import type { OAuth1Provider, OAuth2Provider } from './provider.js';
import type { OAuth1Options, OAuth2Options } from './settings.js';
/** Makes a client from a provider definition, such as `github`, for use without Passport. */
export declare function createClient<Own = object>(provider: OAuth1Provider<Own>, options: OAuth1Options & NoInfer<Own>): PublicOAuth1Client;
/** Makes a client from a provider definition, such as `github`, for use without Passport. */
export declare function createClient<Own = object>(provider: OAuth2Provider<Own>, options: OAuth2Options & NoInfer<Own>): Client;
