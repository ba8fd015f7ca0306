// The two interfaces that hide a web framework and a session layer from the rest of the library.
import type { Fields } from '../values.js';
import type { SignInRequest } from './request.js';

/** What differs between the requests of Express, Fastify and Koa. */
export interface Host {
  owns(req: SignInRequest): boolean;
  /** The object that holds the user, and lasts for the whole request. */
  stateOf(req: SignInRequest): Fields;
  userPropertyOf(req: SignInRequest): string;
  /** The session key of the login, if the app chose one. */
  loginKeyOf?(req: SignInRequest): string | undefined;
  /** Whether the session holds the user's ID itself, where Passport stores `{ user: id }`. */
  storesBareLogin?(req: SignInRequest): boolean;
  /** Called before a strategy runs. */
  beforeStrategy?(req: SignInRequest): void;
  /** Called when the session's user could not be looked up, which must not sign them out. */
  keepLoginAfterError?(req: SignInRequest): void;
}

export type Callback = (error?: unknown, result?: unknown) => void;

export interface Session extends Fields {
  regenerate: (...args: unknown[]) => unknown;
  /** Absent where `regenerate` is synchronous. */
  save?: (done: Callback) => unknown;
}

/** What differs between session layers. What a layer leaves out works as in express-session. */
export interface SessionLayer {
  owns(session: Session): boolean;
  /** Empties the session, for a layer that has no `regenerate`. */
  empty?(req: SignInRequest): void;
  /** The session's data, without the layer's own fields. */
  dataOf(session: Session): Fields;
  /** The ID in the store. There is none if the whole session travels in a cookie. */
  idOf(req: SignInRequest, session: Session): string | undefined;
  /** The settings of the session cookie, as far as the layer shows them. */
  cookieOf(req: SignInRequest, session: Session): Fields;
}

/** Adds a method that is not stored with the session's data. */
export function defineHidden(target: object, name: PropertyKey, value: unknown): void {
  Object.defineProperty(target, name, { value, configurable: true, writable: true });
}
