import { type AuthenticationClientConfiguration, type AuthenticationConfiguration, type BackendOptions, type Details } from './configuration.js';
/** Asks Google, GitHub and GitLab whose token or code a page has brought. */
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
     * The provider's ID for the user. Despite the type, which is the original's, it is a number for
     * GitHub and GitLab. Rejects with a `SignInError`.
     */
    extractId(service: string, details: Details): Promise<string>;
}
