import { SignInError } from '../errors.js';
import { type SignInRequest } from '../hosts/index.js';
import { type AnyFailure } from '../refusals.js';
import type { AllRouteOptions } from './route-options.js';
/** A failure, with everything that is needed to choose the response. */
export interface RouteFailure {
    refusal: SignInError;
    /** For `WWW-Authenticate`. */
    challenges?: string[];
    options?: AllRouteOptions;
    /** A redirect would loop back to this request. */
    isDeadEnd?: boolean;
}
export declare function recordFailure(req: SignInRequest, failure: RouteFailure): RouteFailure;
export declare function forgetFailure(req: SignInRequest): void;
/**
 * Returns why this request was refused, or else the failure that its `?failure=` names. The query
 * only chooses among fixed messages, so no link can put its own words on your page. On Koa, give it
 * the context.
 */
export declare function failureOf(req: SignInRequest): AnyFailure | undefined;
export declare function routeFailureOf(req: SignInRequest): RouteFailure | undefined;
export declare function failureInQuery(req: SignInRequest): RouteFailure | undefined;
export declare function publicPartOf(refusal: SignInError): AnyFailure;
/**
 * Turns a failure into an error for `next`, when there is no response, as on a WebSocket upgrade.
 */
export declare function unanswerable({ code, status }: SignInError): SignInError;
