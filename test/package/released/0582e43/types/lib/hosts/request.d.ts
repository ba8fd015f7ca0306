import type { IncomingHttpHeaders } from 'node:http';
import { type Fields } from '../values.js';
/** A request of Express or Fastify, or a Koa context. These are the fields that they share. */
export interface SignInRequest {
    method?: string | undefined;
    url?: string | undefined;
    originalUrl?: string | undefined;
    headers: IncomingHttpHeaders;
    query?: unknown;
    body?: unknown;
    session?: unknown;
}
/** The path and query that the browser asked for, wherever the route is mounted. */
export declare function addressOf(req: SignInRequest): string;
/** The query, even if the framework parses none. A repeated key gives a list. */
export declare function queryOf(req: SignInRequest): Fields;
/** The request's cookies, in order. A name can appear more than once. */
export declare function cookiesOf({ headers }: SignInRequest): [name: string, value: string][];
/** The client's IP address. It follows the app's `trust proxy` setting. */
export declare function clientAddressOf(req: SignInRequest): string | undefined;
/** Whether the client has closed the connection, so that no answer can reach it. */
export declare function hasClientGone(req: SignInRequest): boolean;
/** Whether the framework regards the request as HTTPS. */
export declare function isSecure(req: SignInRequest): boolean;
/** Whether the request is, or says that it was, HTTPS. Good for a diagnosis, not for trust. */
export declare function mayBeSecure(req: SignInRequest): boolean;
/** Whether the request has a body that no parser has read. */
export declare function hasUnreadBody(req: SignInRequest): boolean;
export declare function isUpgrade({ headers }: SignInRequest): boolean;
