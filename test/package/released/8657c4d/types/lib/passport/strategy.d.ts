import { type Failure } from '../errors.js';
import { type Awaitable } from '../values.js';
import type { SignInRequest } from './request.js';
import type { RouteOptions } from './route-options.js';
/** The actions that a host attaches to a strategy just before it calls `authenticate`. */
export interface Actions {
    success(user: object, info?: object): void;
    fail(challenge: Failure | string, status: number): void;
    redirect(url: string, status?: number): void;
    pass(): void;
    error(error: Error): void;
}
/** How a request ends: one call to one action. */
export type Outcome = (host: Actions) => void;
declare const Base: new () => object;
/**
 * The base of every strategy. `decide` returns or throws, so there is exactly one outcome.
 * Hosts call it on `Object.create(strategy)`: `#private` members would throw.
 */
export declare abstract class SignInStrategy extends Base {
    /** The name that `passport.authenticate` knows the strategy by. */
    name: string;
    constructor(name: string);
    /** Called by Passport. */
    authenticate(req: SignInRequest, options?: RouteOptions): void;
    /** Gives the outcome. A thrown failure code becomes `fail`, and anything else `error`. */
    protected abstract decide(req: SignInRequest, options: RouteOptions): Awaitable<Outcome>;
    protected outcomeOf(thrown: unknown, more?: Pick<Failure, 'returnTo'>): Outcome;
}
export {};
