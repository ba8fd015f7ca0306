import type { SignInRequest } from './request.js';
declare const ISOLATION: unique symbol;
interface View extends SignInRequest {
    [ISOLATION]?: {
        name: string;
        request: SignInRequest;
    };
}
/** The name of the isolated Passport that is handling the request, if one is. */
export declare function instanceOf(req: View): string | undefined;
/** The request as the app knows it. */
export declare function appRequestOf(req: View): SignInRequest;
/** What an isolated Passport does in place of the usual login and logout. */
export interface Isolation {
    name: string;
    viewOf(req: SignInRequest): SignInRequest;
    userOf(req: SignInRequest): unknown;
    /** Runs before each of the instance's middlewares, and may throw. */
    before(req: SignInRequest, restoresLogin: boolean): void;
    logIn(view: SignInRequest, serialize: () => Promise<unknown>): Promise<void>;
    logOut(view: SignInRequest): Promise<void>;
}
/** The request as this Passport sees it: a view if it is isolated, or else the request itself. */
export declare function viewFor(instance: object, req: SignInRequest): SignInRequest;
export declare function isolationOf(instance: object): Isolation | undefined;
export declare function checkIsolatable(instance: object): void;
export declare function isolatePassport(instance: object, isolation: Isolation): void;
export declare function isRequestField(name: string): boolean;
/**
 * The request, except that Passport's own fields are kept apart from the app's. `signedIn` tracks
 * the requests whose user was set through such a view.
 */
export declare function isolatedView(req: SignInRequest, name: string, signedIn: WeakSet<SignInRequest>): SignInRequest;
export {};
