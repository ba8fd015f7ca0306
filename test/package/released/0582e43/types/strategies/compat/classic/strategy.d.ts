import type { Request } from 'express';
import { type SignInRequest } from '../../../lib/hosts/index.js';
import { ProviderStrategy } from '../../../lib/passport/provider-strategy.js';
import { ATTACH, CHECKS_LINKS } from '../../../lib/passport/route.js';
import type { SetUp } from '../../../lib/passport/set-up.js';
import { type Outcome } from '../../../lib/passport/strategy.js';
import type { PendingAttempt } from '../../../lib/session/attempts.js';
import { type Fields } from '../../../lib/values.js';
import { type OAuth2 } from './oauth2.js';
import { type Route } from './options.js';
import { type Starter } from './starter.js';
import { type TokenParams, type VerifyCallback } from './verify.js';
interface ClassicAttempt extends PendingAttempt, Starter {
    isAuthorize?: boolean;
}
type Verifier<Before extends unknown[], Between extends unknown[], Profile> = (...args: [
    ...Before,
    accessToken: string,
    refreshToken: string,
    ...Between,
    profile: Profile,
    done: VerifyCallback
]) => unknown;
type WithRequest = {
    passReqToCallback: true;
};
type WithoutRequest = {
    passReqToCallback?: false | undefined;
};
/** Passport's actions, for a subclass to call inside `authenticate`. */
export interface ClassicStrategy<Options, Profile> {
    success(user: any, info?: any): void;
    fail(challenge?: any, status?: number): void;
    redirect(url: string, status?: number): void;
    pass(): void;
    error(error: any): void;
}
/**
 * The base of the classic strategies, with passport-oauth2's options and verify signatures. In
 * TypeScript, a verify function that takes `params` needs its parameters' types written out.
 */
export declare abstract class ClassicStrategy<Options, Profile> extends ProviderStrategy {
    protected static readonly original: unknown;
    /**
     * Verify does the linking here, so `setUpSignIn` treats `authorize` as it does for other
     * packages.
     */
    readonly [CHECKS_LINKS] = false;
    /** For `setAgent`, a subclass's own API calls and passport-oauth2-refresh. */
    readonly _oauth2: OAuth2;
    private readonly classic;
    constructor(options: Options & WithoutRequest, verify: Verifier<[], [], Profile>);
    constructor(options: Options & WithoutRequest, verify: Verifier<[], [params: TokenParams], Profile>);
    constructor(options: Options & WithRequest, verify: Verifier<[req: Request], [], Profile>);
    constructor(options: Options & WithRequest, verify: Verifier<[req: Request], [params: TokenParams], Profile>);
    /** More authorization parameters, from a route's options. A subclass may override it. */
    authorizationParams(_options: object): object;
    /**
     * Fetches the profile for an access token. A subclass may override it. It does not prove that the
     * token was issued to this app, so never sign anyone in with a token that a client sent.
     */
    userProfile(accessToken: string, done: (error?: any, profile?: any) => void): void;
    /**
     * Returns your own state to code on the callback route that runs before `passport.authenticate`,
     * where `req.query.state` is still random. It returns undefined unless this browser started that
     * sign-in. On an isolated Passport it needs `setUpSignIn`.
     */
    stateOf(req: SignInRequest): string | undefined;
    [ATTACH](setUp: SetUp): void;
    protected decide(req: SignInRequest, route: Route): Promise<Outcome>;
    protected optionsToStart(req: SignInRequest, route: Route): Promise<Route>;
    /** The app's refusal keeps its own `info`, and the status that the originals give it. */
    protected outcomeOf(req: SignInRequest, thrown: unknown): Outcome;
    /** The originals need no session, so neither do these. */
    protected mayUseCookies(): boolean;
    /** `authorizationParams` has read the route's options already. */
    protected paramsFor(route: Route): Route['params'];
    protected callbackURLFor(req: SignInRequest, route: Route): string | undefined;
    /** Unlike in the main strategies, `authorize` needs no login, and verify does the linking. */
    protected purposeOf(req: SignInRequest, route: Route): Partial<ClassicAttempt>;
    protected suits(attempt: ClassicAttempt, req: SignInRequest, route: Route): boolean;
    /** Gives the app its own state back, and lets the app's store refuse the sign-in. */
    protected resume(attempt: PendingAttempt, view: SignInRequest, callback: Fields): Promise<void>;
    private metaFor;
    private askOverride;
}
export {};
