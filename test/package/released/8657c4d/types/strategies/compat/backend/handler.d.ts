import type { IncomingMessage, ServerResponse } from 'node:http';
import { type BackendOptions } from './configuration.js';
import type { AuthenticationService } from './service.js';
/**
 * Gives the app's token for a user, whose ID is `<service>-<externalId>`. Despite the type, which
 * is the original's, `externalId` is a number for GitHub and GitLab.
 */
export type TokenGranter = (userId: string, service: string, externalId: string) => string | PromiseLike<string>;
/** Makes a handler for `node:http` or Express, which serves the routes below `basePath`. */
export type Router = (basePath?: string) => (req: IncomingMessage, res: ServerResponse) => void;
/** Makes the routes for a service that the app has built itself. */
export declare function requestHandler(service: AuthenticationService, tokenGranter: TokenGranter, options?: BackendOptions): Router;
