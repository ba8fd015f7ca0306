import { type SignInError } from '../errors.js';
import { type Actions, type SignInRequest } from '../hosts/index.js';
import { type Awaitable } from '../values.js';
import { type Warn } from '../warnings.js';
import type { RouteOptions } from './route-options.js';
/** How a request ends: one call to one action. */
export type Outcome = (host: Actions) => void;
declare const Base: new () => object;
export declare const NO_BODY_PARSER: string;
/**
 * The base class of every strategy. `decide` returns or throws, so there is exactly one outcome.
 * Passport calls it on `Object.create(strategy)`, where `#private` members would throw.
 */
export declare abstract class SignInStrategy extends Base {
    /** The name that `passport.authenticate` knows the strategy by. */
    name: string;
    protected readonly warnOnce: Warn;
    constructor(name: string);
    /** Called by Passport. */
    authenticate(req: SignInRequest, options?: RouteOptions): void;
    /** Gives the outcome. A thrown failure code becomes `fail`, and anything else `error`. */
    protected abstract decide(req: SignInRequest, options: RouteOptions): Awaitable<Outcome>;
    /**
     * Throws for `authMaxAge` and `acr`, which only a provider can meet. Ignoring them would let a
     * weaker sign-in pass.
     */
    protected checkDemands(options: RouteOptions): void;
    protected outcomeOf(req: SignInRequest, thrown: unknown): Outcome;
}
/** Fails with `challenge`, which Passport and a custom callback get in place of the refusal. */
export declare function failure(req: SignInRequest, refusal: SignInError, challenge: unknown): Outcome;
export declare function challengeFor(refusal: SignInError): object;
export declare function errorOutcome(error: Error): Outcome;
/**
 * Copies the actions. A strategy given as an object is shared, so the next request replaces them.
 */
export declare function actionsOf(strategy: object): Actions;
/**
 * Calls the one action that `decide` chooses. App code that throws inside it (a custom callback, a
 * missing `req.flash`) must neither crash the process nor hang the request.
 */
export declare function carryOut(req: SignInRequest, strategy: object, decide: () => Promise<Outcome>): void;
export {};
