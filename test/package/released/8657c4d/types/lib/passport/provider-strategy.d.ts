import type { Client } from '../oauth/api.js';
import type { AnyProvider } from '../oauth/provider.js';
import { type PendingAttempt } from '../session/attempts.js';
import { type Identity } from './identity.js';
import type { SignInRequest } from './request.js';
import type { RouteOptions } from './route-options.js';
import { SignInStrategy, type Outcome } from './strategy.js';
import { type Verify } from './verify.js';
/** Sends the visitor to a provider, and finishes the sign-in when they come back. */
export declare abstract class ProviderStrategy<Public extends Client = Client> extends SignInStrategy {
    private readonly engine;
    private readonly verify;
    private readonly claimed;
    constructor(provider: AnyProvider, options: unknown, verify: Verify<Identity>);
    /** The same provider without Passport: for `refresh`, `revoke` and the like. */
    get client(): Public;
    protected decide(req: SignInRequest, options: RouteOptions): Promise<Outcome>;
    /** For an adapter whose callback URL depends on the request. */
    protected callbackURLFor(_req: SignInRequest, _options: RouteOptions): string | undefined;
    /** What a new attempt records beside its secrets. */
    protected purposeOf(req: SignInRequest, options: RouteOptions): Partial<PendingAttempt>;
    /** Whether this route and this user may finish the attempt. */
    protected suits({ linkFor }: PendingAttempt, req: SignInRequest, options: RouteOptions): boolean;
    /** For an adapter: the callback has claimed its attempt, and the code is yet to be exchanged. */
    protected resume(_attempt: PendingAttempt, _req: SignInRequest): void;
    private start;
    private finish;
    private conclude;
    /** Takes the callback's attempt out of the session. A refusal here leaves the session alone. */
    private claim;
}
