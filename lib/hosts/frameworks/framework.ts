// What keeps web frameworks out of the rest of the library.
import type { Fields } from '../../core/values.js';
import type { SignInRequest } from './request.js';

/** A whole HTTP response. */
export interface Answer {
  status: number;
  headers: Record<string, string | string[]>;
  body?: string | undefined;
}

type OwnHeader = 'Set-Cookie' | 'Cache-Control';

/** What differs between the requests of Express, Fastify and Koa. `res` is their response. */
export interface Framework {
  owns(req: SignInRequest): boolean;
  /**
   * The request as a route's handler gets it, on a framework whose strategies get another object.
   */
  handlerRequestOf?(req: SignInRequest): SignInRequest;
  /** The object that holds the user, and lasts for the whole request. */
  stateOf(req: SignInRequest): Fields;
  userPropertyOf(req: SignInRequest): string;
  /** The parsed body. */
  bodyOf(req: SignInRequest): unknown;
  /** Whether the app trusts the proxy that passed this request on. */
  trustsProxy(req: SignInRequest): boolean;
  /** Replaces the header, except that cookies add up. Gives false if there is no response. */
  setHeader(req: SignInRequest, res: unknown, name: OwnHeader, value: string): boolean;
  /** Gives false if there is no response to send. */
  send(req: SignInRequest, res: unknown, answer: Answer): boolean;
  /** The session key of the login, if the app chose one. */
  loginKeyOf?(req: SignInRequest): string | undefined;
  /** Whether the session holds the user's ID itself, where Passport stores `{ user: id }`. */
  storesBareLogin?(req: SignInRequest): boolean;
  /** Called before a strategy runs. */
  beforeStrategy?(req: SignInRequest): void;
  /** Called when the session's user could not be looked up, which must not sign them out. */
  keepLoginAfterError?(req: SignInRequest): void;
}
