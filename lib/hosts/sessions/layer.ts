// What keeps session middleware, such as express-session, out of the rest of the library.
import type { Fields } from '../../core/values.js';
import type { WAS_DESTROYED } from '../../core/was-destroyed.js';
import type { SignInRequest } from '../frameworks/request.js';

export type Callback = (error?: unknown, result?: unknown) => void;

export interface Session extends Fields {
  regenerate: (...args: unknown[]) => unknown;
  /** Absent where `regenerate` is synchronous. */
  save?: (done: Callback) => unknown;
}

/** A session store, in express-session's form. */
export interface Store {
  get(id: string, done: Callback): void;
  set(id: string, data: Fields, done: Callback): void;
  /** Whether this session, once destroyed, can never be written back. Only `safeStore` has it. */
  endsForGood?(session: object): boolean;
  [WAS_DESTROYED]?(id: string): Promise<boolean>;
}

/**
 * Decides about each write of a session. It returns when the row is to end at the latest, in epoch
 * milliseconds, `false` to store nothing, or undefined for the usual lifetime.
 */
export type WriteRule = (id: string, data: Fields) => number | false | undefined;

/** What differs between express-session and the other session middleware. */
export interface SessionLayer {
  owns(session: Session): boolean;
  /** Empties the session, for a layer that has no `regenerate`. */
  empty?(req: SignInRequest): void;
  /** The session's data, without the layer's own fields. */
  dataOf(session: Session): Fields;
  /** The ID in the store. There is none if the whole session travels in a cookie. */
  idOf(req: SignInRequest, session: Session): string | undefined;
  /** The store, for a layer that does not put it on the request. */
  storeOf?(req: SignInRequest): Store | undefined;
  /** The settings of the session cookie, as far as the layer shows them. */
  cookieOf(req: SignInRequest, session: Session): Fields;
  /** How long the cookie lasts, in milliseconds or as a special value such as `'session'`. */
  lifetimeOf(req: SignInRequest, session: Session): unknown;
  setLifetime(req: SignInRequest, session: Session, lifetime: unknown): void;
  /**
   * Applies the rule for the rest of this request, also to a session that replaces this one.
   * Returns false if the middleware's store cannot be reached.
   */
  ruleWrites(req: SignInRequest, session: Session, rule: WriteRule): boolean;
  /** Keeps the session's cookie out of this response. */
  withholdCookie(req: SignInRequest, session: Session): void;
}
