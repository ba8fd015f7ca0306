import type { Request } from 'express';
import { type Failure } from '../../../lib/errors.js';
import { ProviderStrategy } from '../../../lib/passport/provider-strategy.js';
import { type SignInRequest } from '../../../lib/passport/request.js';
import type { Outcome } from '../../../lib/passport/strategy.js';
import type { PendingAttempt } from '../../../lib/session/attempts.js';
import { type Route } from './options.js';
import { type TokenParams, type VerifyCallback } from './verify.js';
interface ClassicAttempt extends PendingAttempt {
    /** A digest of the login, or lack of one, that started it. */
    startedBy?: string;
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
/** A provider strategy with passport-oauth2's options and verify signatures. */
export declare abstract class ClassicStrategy<Options, Profile> extends ProviderStrategy {
    protected static readonly original: unknown;
    private readonly classic;
    constructor(options: Options & WithoutRequest, verify: Verifier<[], [], Profile>);
    constructor(options: Options & WithoutRequest, verify: Verifier<[], [params: TokenParams], Profile>);
    constructor(options: Options & WithRequest, verify: Verifier<[req: Request], [], Profile>);
    constructor(options: Options & WithRequest, verify: Verifier<[req: Request], [params: TokenParams], Profile>);
    /** More authorization parameters, from a route's options. A subclass may override it. */
    authorizationParams(_options: object): object;
    protected decide(req: SignInRequest, route: Route): Promise<Outcome>;
    /** Verify's refusal keeps its own `info`, and Passport's default status. */
    protected outcomeOf(thrown: unknown, more?: Pick<Failure, 'returnTo'>): Outcome;
    protected callbackURLFor(req: SignInRequest, route: Route): string | undefined;
    /** Here `authorize` is no link of the engine's: it needs no login, and verify does the linking. */
    protected purposeOf(req: SignInRequest, route: Route): Partial<ClassicAttempt>;
    /** Attempts outlive a login, and one person's account must not be linked to the next's. */
    protected suits(attempt: ClassicAttempt, req: SignInRequest, route: Route): boolean;
    /** Puts the app's own `state`, or none, in place of the random one. */
    protected resume({ appState }: PendingAttempt, view: SignInRequest): void;
}
export {};
