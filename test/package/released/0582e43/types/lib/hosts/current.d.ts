import { type SessionKeys } from '../session-keys.js';
import { type Fields } from '../values.js';
import type { PassportAdapter } from './hooks.js';
import type { Host } from './host.js';
import type { SignInRequest } from './request.js';
export declare function hostOf(req: SignInRequest): Host;
/** The request as the app's own handlers get it. On Koa that is the context. */
export declare function handlerRequestOf(req: SignInRequest): SignInRequest;
export declare function currentUser(req: SignInRequest): Express.User | undefined;
export declare function setUser(req: SignInRequest, user: unknown): void;
/** Where the Passport that is handling the request keeps its data in the session. */
export declare function sessionKeysOf(req: SignInRequest): SessionKeys;
/** The serialized user that the session is signed in as, if any. */
export declare function storedLoginOf(req: SignInRequest): unknown;
export declare function bodyOf(req: SignInRequest): Fields;
/** An `X-Forwarded-` header's first value, if the app trusts the proxy that it came from. */
export declare function forwarded(req: SignInRequest, name: 'host' | 'prefix'): string | undefined;
/** A value that is kept for the length of a request, whichever object stands for that request. */
export declare class RequestSlot<Value> {
    #private;
    get(req: SignInRequest): Value | undefined;
    set(req: SignInRequest, value: Value | undefined): void;
}
/**
 * Wraps Passport, koa-passport or @fastify/passport in one interface. Anything else gets undefined.
 */
export declare function adapterFor(instance: unknown): PassportAdapter | undefined;
