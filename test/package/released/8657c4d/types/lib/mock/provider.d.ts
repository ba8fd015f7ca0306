import { type MockEndpoint, type MockFailure } from './failures.js';
import { type MockUser } from './users.js';
/** The options of `startMockProvider`. */
export interface MockProviderOptions {
    /** Default: any free port. */
    port?: number;
    /** Accounts with chosen details. Any other name makes an account too. */
    users?: readonly MockUser[];
}
interface Application {
    clientID: string;
    clientSecret: string;
    keyPrefix: string;
}
/** A running mock. Spread one of its providers into a strategy's options. */
export interface MockProvider {
    /** Such as `http://127.0.0.1:49152`. */
    url: string;
    /** For `GoogleStrategy`. */
    google: Application & {
        endpoints: Record<'authorization' | 'token' | 'userinfo' | 'jwks' | 'revocation', string>;
    };
    /** For `GitHubStrategy`. */
    github: Application & {
        baseURL: string;
    };
    /** For `GitLabPkceStrategy`: a public application. */
    gitlab: Omit<Application, 'clientSecret'> & {
        baseURL: string;
    };
    /** An application with a secret, at the same GitLab. */
    gitlabConfidential: Application & {
        baseURL: string;
    };
    /** For `OidcStrategy`. */
    oidc: Application & {
        issuer: string;
    };
    /** Fails one reply: the endpoint's next, or else that to the next server-to-server call. */
    failNext(this: void, how?: MockFailure, endpoint?: MockEndpoint): void;
    /** Stops the mock and ends its connections, hanging ones too. Harmless when repeated. */
    close(this: void): Promise<void>;
}
/** Starts stand-ins for Google, GitHub, GitLab and an OpenID provider, on loopback. */
export declare function startMockProvider(options?: MockProviderOptions): Promise<MockProvider>;
export {};
