import type { AuthenticationConfiguration, BackendOptions } from './configuration.js';
import { requestHandler, type Router, type TokenGranter } from './handler.js';
import { AuthenticationService } from './service.js';
export { AuthenticationService, requestHandler };
export type { AuthenticationConfiguration, BackendOptions, TokenGranter };
export type { AuthenticationClientConfiguration } from './configuration.js';
/** Makes the routes that turn a provider's token or code into the app's own token. */
export declare function buildAuthAPI(configs: Partial<AuthenticationConfiguration>, tokenGranter: TokenGranter, options?: BackendOptions): {
    router: Router;
    service: AuthenticationService;
};
