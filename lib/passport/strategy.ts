import { Strategy as PassportStrategy } from 'passport-strategy';
import { attributed, isFailure, misconfigured, toError, type SignInError } from '../errors.js';
import {
  answerWithoutCrashing,
  errorHandlerOf,
  hostOf,
  isUpgrade,
  type Actions,
  type SignInRequest,
} from '../hosts/index.js';
import { demandNamedIn } from '../oauth/demands.js';
import { detailsOf } from '../refusals.js';
import { compact, fieldsOf, type Awaitable } from '../values.js';
import { oneTimeWarnings, type Warn } from '../warnings.js';
import {
  forgetFailure,
  publicPartOf,
  recordFailure,
  routeFailureOf,
  unanswerable,
} from './failures.js';
import type { RouteOptions } from './route-options.js';
import { routes } from './route.js';

/** How a request ends: one call to one action. */
export type Outcome = (host: Actions) => void;

// Typed as a plain class, so that users need no typings for passport-strategy.
const Base: new () => object = PassportStrategy;

export const NO_BODY_PARSER =
  'A sign-in was posted, but nothing has parsed its body. Put express.urlencoded() and ' +
  "express.json(), or your framework's parsers, before this route.";

/**
 * The base class of every strategy. `decide` returns or throws, so there is exactly one outcome.
 * Passport calls it on `Object.create(strategy)`, where `#private` members would throw.
 */
export abstract class SignInStrategy extends Base {
  /** The name that `passport.authenticate` knows the strategy by. */
  name: string;
  protected readonly warnOnce: Warn;

  constructor(name: string) {
    super();
    this.name = name;
    this.warnOnce = oneTimeWarnings(name);
  }

  /** Called by Passport. */
  authenticate(req: SignInRequest, options?: RouteOptions): void {
    carryOut(req, this, async () => {
      try {
        forgetFailure(req);
        this.checkDemands(options ?? {});
        return await this.decide(req, options ?? {});
      } catch (thrown) {
        return this.outcomeOf(req, thrown);
      }
    });
  }

  /** Gives the outcome. A thrown failure code becomes `fail`, and anything else `error`. */
  protected abstract decide(req: SignInRequest, options: RouteOptions): Awaitable<Outcome>;

  /**
   * Throws for `authMaxAge` and `acr`, which only a provider can meet. Ignoring them would let a
   * weaker sign-in pass.
   */
  protected checkDemands(options: RouteOptions): void {
    const name = demandNamedIn(options);
    if (name === undefined) return;
    throw misconfigured(
      `${this.name}: the route option "${name}" works only where a sign-in starts at an OpenID ` +
        'provider. The guard takes "maxAge" and "secondFactor".',
    );
  }

  protected outcomeOf(req: SignInRequest, thrown: unknown): Outcome {
    if (!isFailure(thrown)) return errorOutcome(toError(attributed(thrown, this.name)));
    return failure(req, thrown, challengeFor(thrown));
  }
}

/** Fails with `challenge`, which Passport and a custom callback get in place of the refusal. */
export function failure(req: SignInRequest, refusal: SignInError, challenge: unknown): Outcome {
  const route = routes.get(req);
  if (route) route.refusal = refusal;
  else recordFailure(req, { refusal });
  return (host) => answerWithoutCrashing(req, () => host.fail(challenge, refusal.status));
}

export function challengeFor(refusal: SignInError): object {
  return compact({ ...publicPartOf(refusal), returnTo: detailsOf(refusal).returnTo });
}

export function errorOutcome(error: Error): Outcome {
  return (host) => {
    // A test double may attach no such action.
    if (typeof host.error !== 'function') throw error;
    host.error(error);
  };
}

/**
 * Copies the actions. A strategy given as an object is shared, so the next request replaces them.
 */
export function actionsOf(strategy: object): Actions {
  const { success, fail, redirect, pass, error } = fieldsOf(strategy);
  return { success, fail, redirect, pass, error } as Actions;
}

/**
 * Calls the one action that `decide` chooses. App code that throws inside it (a custom callback, a
 * missing `req.flash`) must neither crash the process nor hang the request.
 */
export function carryOut(
  req: SignInRequest,
  strategy: object,
  decide: () => Promise<Outcome>,
): void {
  const host = actionsOf(strategy);
  hostOf(req).beforeStrategy?.(req);
  decide()
    .then((outcome) => outcome(host))
    .catch((thrown: unknown) => {
      const error = explained(req, toError(thrown));
      // Go straight to the app's error handler, so that a custom callback is not called twice.
      const handle = errorHandlerOf(req);
      if (handle) handle(error);
      else errorOutcome(error)(host);
    })
    .catch((thrown: unknown) => process.emitWarning(toError(thrown)));
}

/**
 * Passport throws a TypeError when it answers a WebSocket upgrade. This gives the failure instead.
 */
function explained(req: SignInRequest, error: Error): Error {
  const refusal = error instanceof TypeError && isUpgrade(req) && routeFailureOf(req)?.refusal;
  return refusal ? unanswerable(refusal) : error;
}
