import { type AuthenticationClientConfiguration, type AuthenticationConfiguration, type BackendOptions, type Details } from './configuration.js';
/** Asks Google, GitHub or GitLab which user a posted token or code belongs to. */
export declare class AuthenticationService {
    /** The part of the configuration that pages may see. */
    readonly clientConfig: AuthenticationClientConfiguration;
    private readonly extractors;
    constructor(configs: Partial<AuthenticationConfiguration>, options?: BackendOptions);
    /** Whether the service is configured. */
    supportsService(service: string): boolean;
    /** The names of the configured services. */
    supportedServices(): string[];
    /**
     * Gives the provider's ID for the user, or rejects with a `SignInError`. The ID is a number for
     * GitHub and GitLab, although its type says string, as in authentication-backend.
     */
    extractId(service: string, details: Details): Promise<string>;
}
