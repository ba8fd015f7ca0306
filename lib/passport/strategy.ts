import { Strategy as PassportStrategy } from 'passport-strategy';
import { attributed, isFailure, toError, type Failure } from '../errors.js';
import { errorHandlerOf, hostOf, type SignInRequest } from '../hosts/index.js';
import { compact, fieldsOf, type Awaitable } from '../values.js';
import type { RouteOptions } from './route-options.js';

/** The actions that a host attaches to a strategy just before it calls `authenticate`. */
export interface Actions {
  success(user: object, info?: object): void;
  fail(challenge: Failure | string, status: number): void;
  redirect(url: string, status?: number): void;
  pass(): void;
  error(error: Error): void;
}

/** How a request ends: one call to one action. */
export type Outcome = (host: Actions) => void;

// Typed as a plain class, so that users need no typings for passport-strategy.
const Base: new () => object = PassportStrategy;

/**
 * The base of every strategy. `decide` returns or throws, so there is exactly one outcome.
 * Hosts call it on `Object.create(strategy)`: `#private` members would throw.
 */
export abstract class SignInStrategy extends Base {
  /** The name that `passport.authenticate` knows the strategy by. */
  name: string;

  constructor(name: string) {
    super();
    this.name = name;
  }

  /** Called by Passport. */
  authenticate(req: SignInRequest, options?: RouteOptions): void {
    // A strategy given as an instance is shared, and the next request replaces its actions.
    const { success, fail, redirect, pass, error } = fieldsOf(this);
    const host = { success, fail, redirect, pass, error } as Actions;
    hostOf(req).beforeStrategy?.(req);

    new Promise<Outcome>((resolve) => resolve(this.decide(req, options ?? {})))
      .catch((thrown: unknown) => this.outcomeOf(thrown))
      .then((outcome) => outcome(host))
      .catch((thrown: unknown) => reportHostError(req, host, toError(thrown)))
      .catch((thrown: unknown) => process.emitWarning(toError(thrown)));
  }

  /** Gives the outcome. A thrown failure code becomes `fail`, and anything else `error`. */
  protected abstract decide(req: SignInRequest, options: RouteOptions): Awaitable<Outcome>;

  protected outcomeOf(thrown: unknown, more: Pick<Failure, 'returnTo'> = {}): Outcome {
    if (!isFailure(thrown)) return (host) => host.error(toError(attributed(thrown, this.name)));
    const { code, message, status } = thrown;
    return (host) => host.fail({ code, message, ...compact(more) }, status);
  }
}

/**
 * App code that throws inside an action (a custom callback, a missing `req.flash`) must neither
 * crash the process nor hang the request. The error handler spares a second outcome.
 */
function reportHostError(req: SignInRequest, host: Actions, error: Error): void {
  const handle = errorHandlerOf(req);
  if (handle) handle(error);
  else host.error(error);
}
