import type { SignInRequest } from '../../../lib/hosts/index.js';
/** A state store for passport-oauth2. Each method's number of parameters tells which form it has. */
export interface StateStore {
    /** `(req, [verifier], [state], [meta], done)`. It gives `done` the text that `verify` will get. */
    store(...args: never[]): unknown;
    /** `(req, text, [meta], done)`. It answers `done(error, ok, state)`. */
    verify(...args: never[]): unknown;
}
/** What a store is told about the strategy. */
export interface Meta {
    authorizationURL: string | undefined;
    tokenURL: string | undefined;
    clientID: string;
    callbackURL: string | undefined;
}
/** Checks the option `store`. `true` asks for the originals' own, which is not needed. */
export declare function stateStore(value: unknown): StateStore | undefined;
/** Calls `store.store`, and returns the text that passport-oauth2 would have sent as the state. */
export declare function keepIn(store: StateStore, req: SignInRequest, { state, meta, pkce }: {
    state: unknown;
    meta: Meta;
    pkce: boolean;
}): Promise<unknown>;
/** Calls `store.verify`, and returns the state that it gives. Throws if the store refuses. */
export declare function checkWith(store: StateStore, req: SignInRequest, { text, meta }: {
    text: string | undefined;
    meta: Meta;
}): Promise<unknown>;
