import type { IncomingMessage, ServerResponse } from 'node:http';
import { type BackendOptions } from './configuration.js';
import type { AuthenticationService } from './service.js';
/**
 * Returns the app's token for a user, or a promise of it within 30 seconds. `userId` is
 * `<service>-<externalId>`, such as `github-42`, whereas the strategies' keys have a colon.
 * `externalId` is a number for GitHub and GitLab, although its type says string, as in
 * authentication-backend. To refuse a user, throw `new SignInError('not_allowed', message)`.
 */
export type TokenGranter = (userId: string, service: string, externalId: string) => string | PromiseLike<string>;
/**
 * Makes a handler for Express or `node:http`, as in `createServer(router('/auth'))`. It answers
 * every request, with 404 for an unknown path or service and 405 for a wrong method. A body must be
 * JSON of at most 4,096 bytes, whatever its content type. A JSON, text or raw parser may run first.
 */
export type Router = (basePath?: string) => (req: IncomingMessage, res: ServerResponse) => void;
/** Makes the routes for a service that the app has built itself. */
export declare function requestHandler(service: AuthenticationService, tokenGranter: TokenGranter, options?: BackendOptions): Router;
