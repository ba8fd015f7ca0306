// The private parts of Passport, which Express, Nest and Koa all run.
import { toError } from '../errors.js';
import type { Callback } from './host.js';
import type { SignInRequest } from './request.js';

export type Middleware = (req: SignInRequest, res: unknown, next: Callback) => unknown;
export type MiddlewareMaker = (...args: unknown[]) => Middleware;

/** The parts of Passport that its typings leave out. */
export interface Passport {
  _key: string;
  _sm: {
    logIn(req: SignInRequest, user: unknown, options: unknown, done: Callback): void;
    logOut(req: SignInRequest, options: unknown, done: Callback): void;
  };
  _framework: { initialize: MiddlewareMaker; authenticate: MiddlewareMaker };
  Passport?: unknown;
  init(): void;
  serializeUser(user: unknown, req: SignInRequest, done: Callback): void;
}

type LogIn = (user: unknown, options: unknown, ...rest: unknown[]) => unknown;

/** Stores the user's login in the session, as `req.login` does. */
export async function logInTo(passport: object, req: SignInRequest, user: unknown): Promise<void> {
  await fromCallback((done) => (passport as Passport)._sm.logIn(req, user, {}, done));
}

/**
 * Runs `step` if the host itself goes on to log the user in, and logs in with the options that it
 * gives. The host's call is known by the route's options, so the app's own calls are left alone.
 */
export function beforeHostLogin(
  req: SignInRequest & { logIn?: LogIn },
  route: object,
  step: () => object,
): void {
  const { logIn } = req;
  if (!logIn) return;
  req.logIn = (user, options, ...rest) =>
    logIn.call(req, user, options === route ? step() : options, ...rest);
}

export function fromCallback(call: (done: Callback) => unknown): Promise<unknown> {
  return new Promise((resolve, reject) => {
    call((error, result) => (error ? reject(toError(error)) : resolve(result)));
  });
}

export function toCallback(work: Promise<unknown>, done: Callback): void {
  work.then(() => done()).catch((thrown: unknown) => done(toError(thrown)));
}
