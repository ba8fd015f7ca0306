import type { MockEndpoint } from './dialect.js';
import { type MockFailure } from './failures.js';
import { type MockUser } from './users.js';
/** The options of `startMockProvider`. */
export interface MockProviderOptions {
    /** The port to listen on, at 127.0.0.1. Default: any free port. */
    port?: number;
    /** Accounts whose details you choose. Any other name also signs in, with default details. */
    users?: readonly MockUser[];
}
interface Application {
    clientID: string;
    clientSecret: string;
    keyPrefix: string;
}
/** A running mock. Spread one of its providers into a strategy's options. */
export interface MockProvider {
    /** The mock's address, such as `http://127.0.0.1:49152`. */
    url: string;
    /**
     * Options for `GoogleStrategy`. A refresh token needs `accessType: 'offline'`, and after the
     * first time also `prompt: 'consent'`.
     */
    google: Application & {
        endpoints: Record<'authorization' | 'token' | 'userinfo' | 'jwks' | 'revocation', string>;
    };
    /**
     * Options for `GitHubStrategy`. The API is under `<baseURL>/api/v3`, and serves only the user,
     * their addresses and their memberships. A refresh token needs the scope `offline_access`.
     */
    github: Application & {
        baseURL: string;
    };
    /** Options for `GitLabPkceStrategy`, as a public application with no secret. */
    gitlab: Omit<Application, 'clientSecret'> & {
        baseURL: string;
    };
    /** Options for a second application at the same GitLab, which has a secret. */
    gitlabConfidential: Application & {
        baseURL: string;
    };
    /** Options for `OidcStrategy`. The `groups` claim needs the scope `groups`. */
    oidc: Application & {
        issuer: string;
    };
    /**
     * Makes the endpoint's next reply fail, at whichever provider is called first, and uses up no
     * code or token. Without an endpoint, the next server-to-server call fails, which may be
     * discovery. The default for `how` is `unavailable`. You can queue up to 1,000 failures.
     */
    failNext(this: void, how?: MockFailure, endpoint?: MockEndpoint): void;
    /**
     * Stops the mock and closes its connections, including hanging ones. It is safe to call twice.
     */
    close(this: void): Promise<void>;
}
/**
 * Starts a server on 127.0.0.1 that imitates Google, GitHub, GitLab and an OpenID provider. A code
 * works once, for ten minutes, and a request body may have 64 KiB. It rejects when `NODE_ENV` is
 * `production`.
 */
export declare function startMockProvider(options?: MockProviderOptions): Promise<MockProvider>;
export {};
