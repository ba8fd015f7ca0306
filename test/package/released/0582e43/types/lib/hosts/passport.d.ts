import { type AnyStrategy, type Hooks, type Instance, type Middleware, type PassportAdapter, type RouteStyle } from './hooks.js';
import { type Callback } from './host.js';
import type { SignInRequest } from './request.js';
export type MiddlewareMaker = (...args: unknown[]) => Middleware;
/** The parts of Passport that its typings leave out. */
export interface Passport extends Instance {
    _key: string;
    _sm: {
        logIn(req: SignInRequest, user: object, options: unknown, done: Callback): void;
        logOut(req: SignInRequest, options: unknown, done: Callback): void;
    };
    _framework: {
        initialize: MiddlewareMaker;
        authenticate: MiddlewareMaker;
        authorize?: unknown;
    };
    _strategies: Record<string, AnyStrategy>;
    _serializers: unknown[];
    _deserializers: unknown[];
    _strategy(name: string): AnyStrategy | undefined;
    Passport?: unknown;
    init(): void;
    initialize: MiddlewareMaker;
    serializeUser(...args: unknown[]): unknown;
    deserializeUser(...args: unknown[]): unknown;
}
type LogIn = (user: object, ...rest: unknown[]) => unknown;
interface PassportRequest extends SignInRequest {
    login?: LogIn;
    logIn?: LogIn;
    _sessionManager?: object;
}
interface PassportStyle extends RouteStyle {
    enter?(req: SignInRequest, hooks: Hooks): void;
}
export declare function isSetUp(passport: Passport): boolean;
export declare function passportAdapter(passport: Passport, style?: PassportStyle): PassportAdapter;
/** Stores the user's login in the session, as `req.login` does. */
export declare function logInTo(passport: object, req: SignInRequest, user: object): Promise<void>;
/**
 * Runs `step` if Passport itself goes on to log the user in, and logs in with the options that it
 * returns. Passport's call is recognised by its options object, so the app's own calls are left
 * alone.
 */
export declare function beforeHostLogin(req: PassportRequest, route: object, step: () => object): void;
export declare function fromCallback(call: (done: Callback) => unknown): Promise<unknown>;
export declare function toCallback(work: Promise<unknown>, done: Callback): void;
export {};
