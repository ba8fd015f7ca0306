// Supports an app's own state store, as passport-oauth2 takes one. The library checks the state
// first, so the store can refuse a sign-in but cannot allow a bad one.
import { randomToken } from '../../../lib/core/crypto.js';
import { must } from '../../../lib/core/options.js';
import { Refused } from '../../../lib/core/refusals.js';
import { isFields } from '../../../lib/core/values.js';
import type { SignInRequest } from '../../../lib/hosts/index.js';
import { askByCallback } from './ask.js';
import { Refusal } from './verify.js';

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
export function stateStore(value: unknown): StateStore | undefined {
  if (!isFields(value)) return undefined;
  const hasBoth = typeof value.store === 'function' && typeof value.verify === 'function';
  must(hasBoth, 'must have the methods "store" and "verify"');
  return value as unknown as StateStore;
}

/** Calls `store.store`, and returns the text that passport-oauth2 would have sent as the state. */
export async function keepIn(
  store: StateStore,
  req: SignInRequest,
  { state, meta, pkce }: { state: unknown; meta: Meta; pkce: boolean },
): Promise<unknown> {
  // Some stores insist on a PKCE verifier, so they get a dummy. The library keeps the real one.
  const all = [pkce ? randomToken() : undefined, state, meta];
  const arity = store.store.length;
  const between = arity >= 3 && arity <= 5 ? all.slice(2 - arity) : [];
  const [text] = await askByCallback('store.store', (done) =>
    store.store(...([req, ...between, done] as never[])),
  );
  return text;
}

/** Calls `store.verify`, and returns the state that it gives. Throws if the store refuses. */
export async function checkWith(
  store: StateStore,
  req: SignInRequest,
  { text, meta }: { text: string | undefined; meta: Meta },
): Promise<unknown> {
  const between = store.verify.length === 4 ? [text, meta] : [text];
  const [isOk, state] = await askByCallback('store.verify', (done) =>
    store.verify(...([req, ...between, done] as never[])),
  );
  if (!isOk) throw new Refusal(state, new Refused('state_mismatch'), 403);
  return state || undefined;
}
