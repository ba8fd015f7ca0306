import type { IncomingHttpHeaders } from 'node:http';
import { type Fields } from '../values.js';
/** What the requests of Express, Fastify and Koa have in common. */
export interface SignInRequest {
    method?: string | undefined;
    url?: string | undefined;
    originalUrl?: string | undefined;
    headers: IncomingHttpHeaders;
    query?: unknown;
    body?: unknown;
    session?: unknown;
}
/** Set on the view of a request that an isolated Passport works with. */
export declare const ISOLATION: unique symbol;
interface Isolation {
    name: string;
    request: SignInRequest;
}
/** What only some hosts put on a request. */
interface HostRequest extends SignInRequest {
    [ISOLATION]?: Isolation;
    secure?: boolean;
    protocol?: string;
    socket?: {
        encrypted?: boolean;
    };
    _userProperty?: string;
    passport?: {
        userProperty?: string;
    };
    ctx?: {
        state?: Fields;
    };
    request?: {
        ctx?: {
            state?: Fields;
        };
    };
}
/** The name of the isolated Passport that is handling the request, if one is. */
export declare function instanceOf(req: HostRequest): string | undefined;
/** The request as the app knows it. */
export declare function appRequestOf(req: HostRequest): SignInRequest;
export declare function currentUser(req: SignInRequest): Express.User | undefined;
export declare function forgetUser(req: SignInRequest): void;
/** Remembers how to recognise the user whom the session is signed in as. */
export declare function markSessionOwner(req: SignInRequest, isOwner: (user: unknown) => boolean): void;
/** A token may have replaced the request's user, and the session does not vouch for that one. */
export declare function isSessionOwner(req: SignInRequest): boolean;
/** The path and query that the browser asked for, wherever the route is mounted. */
export declare function addressOf(req: SignInRequest): string;
/** The query, also on a host that parses none. A repeated key gives a list, as hosts' parsers do. */
export declare function queryOf(req: SignInRequest): Fields;
/** Whether the request is, or says that it was, HTTPS. Good for a diagnosis, not for trust. */
export declare function mayBeSecure(req: HostRequest): boolean;
export {};
