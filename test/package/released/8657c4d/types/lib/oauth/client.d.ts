import { SignInError } from '../errors.js';
import { type Fields } from '../values.js';
import type { Attempt, CallbackParams, Client, SignOutURLOptions, StartOptions } from './api.js';
import { type Server } from './endpoints.js';
import { type Http, type ProviderRequest } from './http.js';
import { type ClientIdentity, type Profile, type Tokens } from './identity.js';
import type { ProviderBasics, ProviderContext } from './provider.js';
import { type Settings } from './settings.js';
/** What a finished exchange gives. */
export type Grant = Pick<ProviderContext, 'tokens' | 'claims' | 'tokenReply'>;
/** What a protocol adds to the authorization request, and must remember until the callback. */
export interface Opening {
    params: Record<string, string | undefined>;
    secrets: Pick<Attempt, 'state' | 'verifier' | 'nonce' | 'tokenSecret'>;
}
export declare abstract class BaseClient<Own = object> implements Client {
    #private;
    readonly name: string;
    /** Tells this server and client from every other, whatever their names. */
    readonly fingerprint: string;
    protected readonly http: Http;
    constructor(provider: ProviderBasics<Own>, options: unknown, protocolChecks: object, neededEndpoints: string[]);
    get options(): Settings<Own>;
    /** A secret that all of the app's servers share. A public client has none, but has PKCE. */
    get sharedSecret(): string | Buffer;
    /** The value by which a callback names its attempt. */
    abstract stateIn(callback: Fields): unknown;
    /** Whether the parameters are a provider's answer, good or bad. */
    abstract isAnswer(params: Fields): boolean;
    protected abstract open(scopes: string[], callbackURL: string): Promise<Opening>;
    protected abstract exchange(attempt: Attempt, callback: Fields): Promise<Grant>;
    /** Makes an API call the user's. */
    protected abstract authorize(request: ProviderRequest, tokens: Tokens): void;
    restartsOn(callback: Fields): boolean;
    /** `callbackURL` is for adapters that learn it only from the request. */
    start(start?: StartOptions, callbackURL?: string): Promise<{
        url: string;
        attempt: Attempt;
    }>;
    finish(attempt: Attempt, params: CallbackParams): Promise<ClientIdentity>;
    /** Whether this client started the attempt, it is still live, and the callback names it. */
    answers(attempt: Attempt, callback: Fields): boolean;
    fetchProfile(tokens: Tokens): Promise<Profile>;
    refresh(_refreshToken: string): Promise<Tokens>;
    revoke(_token: string): Promise<void>;
    signOutURL(_options?: SignOutURLOptions): Promise<string>;
    protected identify(grant: Grant, callback: Fields): Promise<ClientIdentity>;
    /** Discovered at first use. A failure is forgotten, so that the next sign-in tries again. */
    protected server(): Promise<Server>;
    protected named<T>(work: () => Promise<T>): Promise<T>;
    protected needed(url: string | undefined, feature: string): string;
    protected lacks(feature: string): SignInError;
}
export declare function stateMismatch(): SignInError;
