import type { Fields } from '../values.js';
import type { SignInRequest } from './request.js';
/** A whole HTTP response. */
export interface Answer {
    status: number;
    headers: Record<string, string | string[]>;
    body?: string | undefined;
}
type OwnHeader = 'Set-Cookie' | 'Cache-Control';
/** What differs between the requests of Express, Fastify and Koa. `res` is their response. */
export interface Host {
    owns(req: SignInRequest): boolean;
    /**
     * The request as a route's handler gets it, on a framework whose strategies get another object.
     */
    handlerRequestOf?(req: SignInRequest): SignInRequest;
    /** The object that holds the user, and lasts for the whole request. */
    stateOf(req: SignInRequest): Fields;
    userPropertyOf(req: SignInRequest): string;
    /** The parsed body. */
    bodyOf(req: SignInRequest): unknown;
    /** Whether the app trusts the proxy that passed this request on. */
    trustsProxy(req: SignInRequest): boolean;
    /** Replaces the header, except that cookies add up. Gives false if there is no response. */
    setHeader(req: SignInRequest, res: unknown, name: OwnHeader, value: string): boolean;
    /** Gives false if there is no response to send. */
    send(req: SignInRequest, res: unknown, answer: Answer): boolean;
    /** The session key of the login, if the app chose one. */
    loginKeyOf?(req: SignInRequest): string | undefined;
    /** Whether the session holds the user's ID itself, where Passport stores `{ user: id }`. */
    storesBareLogin?(req: SignInRequest): boolean;
    /** Called before a strategy runs. */
    beforeStrategy?(req: SignInRequest): void;
    /** Called when the session's user could not be looked up, which must not sign them out. */
    keepLoginAfterError?(req: SignInRequest): void;
}
export type Callback = (error?: unknown, result?: unknown) => void;
export interface Session extends Fields {
    regenerate: (...args: unknown[]) => unknown;
    /** Absent where `regenerate` is synchronous. */
    save?: (done: Callback) => unknown;
}
/** A session store, in express-session's form. */
export interface Store {
    get(id: string, done: Callback): void;
    set(id: string, data: Fields, done: Callback): void;
    /** Whether this session, once destroyed, can never be written back. Only `safeStore` has it. */
    endsForGood?(session: object): boolean;
}
/** What differs between express-session and the other session middleware. */
export interface SessionLayer {
    owns(session: Session): boolean;
    /** Empties the session, for a layer that has no `regenerate`. */
    empty?(req: SignInRequest): void;
    /** The session's data, without the layer's own fields. */
    dataOf(session: Session): Fields;
    /** The ID in the store. There is none if the whole session travels in a cookie. */
    idOf(req: SignInRequest, session: Session): string | undefined;
    /** The store, for a layer that does not put it on the request. */
    storeOf?(req: SignInRequest): Store | undefined;
    /** The settings of the session cookie, as far as the layer shows them. */
    cookieOf(req: SignInRequest, session: Session): Fields;
    /** How long the cookie lasts, in milliseconds or as a special value such as `'session'`. */
    lifetimeOf(req: SignInRequest, session: Session): unknown;
    setLifetime(req: SignInRequest, session: Session, lifetime: unknown): void;
}
/** Adds a field that is not stored, copied or logged with the rest. */
export declare function defineHidden(target: object, name: PropertyKey, value: unknown): void;
export {};
