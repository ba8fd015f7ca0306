import { type Fields } from '../values.js';
import type { SignInRequest } from './request.js';
/** The actions that Passport attaches to a strategy just before it calls `authenticate`. */
export interface Actions {
    success(user: object, info?: unknown): void;
    fail(challenge?: unknown, status?: number): void;
    redirect(url: string, status?: number): void;
    pass(): void;
    error(error: Error): void;
}
export interface AnyStrategy {
    name?: string | undefined;
    authenticate(req: SignInRequest, options?: object): unknown;
}
/** One call of `passport.authenticate`. */
export interface RouteCall {
    strategies: (string | AnyStrategy)[];
    options: Fields;
    hasCallback: boolean;
    /** Tells the framework that the request has been answered. */
    end: (req: SignInRequest, actions: Actions) => void;
}
/** What the library does at each point. */
export interface Hooks {
    /** Called when the Passport sees a request. That can happen more than once. */
    enter(req: SignInRequest): void;
    use(strategy: AnyStrategy): void;
    /** The app has registered a serializer of its own. */
    lateSerializer(): void;
    /** What Passport runs in place of the route's strategies. */
    standInsFor(call: RouteCall): AnyStrategy[];
    /** Called before a route runs, with the framework's response object. */
    offerResponse(req: SignInRequest, res: unknown): void;
    /**
     * Called before `req.login` sets the user. It returns a promise only if there are checks to run.
     */
    admit(req: SignInRequest, user: object, how: LoginCall): Promise<unknown> | undefined;
    logIn(req: SignInRequest, user: object, proceed: () => Promise<unknown>): Promise<void>;
    logOut(req: SignInRequest, proceed: () => Promise<unknown>): Promise<void>;
}
export interface LoginCall {
    session: boolean;
    /** Another Passport, without `setUpSignIn`, has taken over `req.login`. */
    byOtherPassport?: boolean;
}
/** The two serializers, in Passport's form and in @fastify/passport's. */
export interface Serializers {
    serialize: unknown;
    deserialize: unknown;
    fastify: {
        serialize: unknown;
        deserialize: unknown;
    };
}
/** One Passport instance, whichever package it is from. */
export interface PassportAdapter {
    strategyNamed(name: string): AnyStrategy | undefined;
    use(strategy: AnyStrategy): unknown;
    hasSerializers(): boolean;
    install(serializers: Serializers, hooks: Hooks): void;
    /** Stores the user's login in the session. */
    logIn(req: SignInRequest, user: object): Promise<void>;
}
export type Middleware = (req: SignInRequest, ...rest: unknown[]) => unknown;
/** What differs between the routes of Passport, koa-passport and @fastify/passport. */
export interface RouteStyle {
    /** Makes the framework's middleware, from a function that builds Passport's. */
    middleware(build: () => Middleware, call: RouteCall): Middleware;
    endRoute: RouteCall['end'];
}
/** The methods that Passport, koa-passport and @fastify/passport have in common. */
export interface Instance {
    use(...args: unknown[]): unknown;
    authenticate(...args: unknown[]): Middleware;
    authorize(...args: unknown[]): Middleware;
}
export declare function hookRoutes(passport: Instance, hooks: Hooks, style: RouteStyle, registered: Record<string, AnyStrategy>): void;
export type PromisedLogIn = (this: SignInRequest, user: object, options?: Fields) => Promise<unknown>;
export declare function wantsSession(options: unknown): boolean;
