import { type IdentityOptions } from '../../../lib/oauth/settings.js';
/** What a page needs to send a visitor to a provider. */
interface ClientProperties {
    authUrl: string;
    clientId: string;
}
/** The services' settings. A service is off unless its `clientId` has a value. */
export interface AuthenticationConfiguration {
    google: ClientProperties & {
        certsUrl: string;
    };
    github: ClientProperties & {
        clientSecret: string;
        accessTokenUrl: string;
        userUrl: string;
    };
    gitlab: ClientProperties & {
        accessTokenUrl: string;
        tokenInfoUrl: string;
    };
}
/** The public settings of the services that are on, by name. */
export type AuthenticationClientConfiguration = Record<string, ClientProperties>;
/** What a page posts. */
export interface Details {
    /** Google's ID token, or GitHub's or GitLab's code. */
    externalToken: string;
    redirectUri?: string | undefined;
    codeVerifier?: string | undefined;
}
/** The optional last argument of `buildAuthAPI`, `requestHandler` and `AuthenticationService`. */
export interface BackendOptions extends Pick<IdentityOptions, 'fetch'> {
    /** Milliseconds for a request's body, and for each call to a provider. Default: 10,000. */
    timeout?: number | undefined;
    /** Gets each error behind a 500 or 502, whose text the client is not told. Default: logs it. */
    onError?: ((error: Error) => unknown) | undefined;
}
export declare function checkBackendOptions(options: unknown): BackendOptions;
export {};
