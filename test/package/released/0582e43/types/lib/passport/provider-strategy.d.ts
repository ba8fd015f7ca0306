import { type SignInRequest } from '../hosts/index.js';
import type { Client } from '../oauth/api.js';
import type { AnyProvider } from '../oauth/provider.js';
import { Attempts, type PendingAttempt } from '../session/attempts.js';
import { type Awaitable, type Fields } from '../values.js';
import { type Verify } from '../verify.js';
import { type Identity } from './identity.js';
import type { RouteOptions } from './route-options.js';
import { CHECKS_LINKS } from './route.js';
import { SignInStrategy, type Outcome } from './strategy.js';
/** Sends the visitor to a provider, and finishes the sign-in when they come back. */
export declare abstract class ProviderStrategy<Public extends Client = Client> extends SignInStrategy {
    private readonly engine;
    private readonly verify;
    private readonly attemptClaims;
    readonly [CHECKS_LINKS]: boolean;
    constructor(provider: AnyProvider, options: unknown, verify: Verify<Identity>);
    /** The same provider without Passport: for `refresh`, `revoke` and the like. */
    get client(): Public;
    protected decide(req: SignInRequest, options: RouteOptions): Promise<Outcome>;
    /** The client checks `authMaxAge` and `acr` against the ID token, so they are allowed here. */
    protected checkDemands(): void;
    /** Whether a request with no session may keep its sign-in in an encrypted cookie. */
    protected mayUseCookies(options: RouteOptions): boolean;
    /** The callback URL, if it is not the strategy's own. */
    protected callbackURLFor(_req: SignInRequest, options: RouteOptions): string | undefined;
    protected paramsFor(options: RouteOptions): RouteOptions['params'];
    /** What to store with a new sign-in, beside its state, nonce and PKCE verifier. */
    protected purposeOf(req: SignInRequest, options: RouteOptions): Partial<PendingAttempt>;
    /** Whether this route and this user may finish the attempt. */
    protected suits({ linkFor }: PendingAttempt, req: SignInRequest, options: RouteOptions): boolean;
    /** For subclasses: runs once a callback has matched its sign-in, before the code is exchanged. */
    protected resume(_attempt: PendingAttempt, _req: SignInRequest, _answer: Fields): Awaitable<void>;
    /** For subclasses: may change the route's options for a request that starts a sign-in. */
    protected optionsToStart(_req: SignInRequest, options: RouteOptions): Awaitable<RouteOptions>;
    /** For subclasses: gets the ID token's claims, once verify has accepted the user. */
    protected noteClaims(_claims: Fields, _req: SignInRequest): void;
    protected attemptsOf(req: SignInRequest, options: RouteOptions, appSealer?: import("../seal.js").Sealer | undefined): Attempts;
    private start;
    private conclude;
}
