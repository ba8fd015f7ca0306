import { Strategy as PassportStrategy } from 'passport-strategy';
import { attributed, isFailure, misconfigured, toError } from '../../lib/core/errors.js';
import type { Awaitable } from '../../lib/core/values.js';
import { oneTimeWarnings, type Warn } from '../../lib/core/warnings.js';
import type { SignInRequest } from '../../lib/hosts/index.js';
import { forgetFailure } from '../../lib/http/failures.js';
import type { RouteOptions } from '../../lib/http/route-options.js';
import { demandNamedIn } from '../../lib/oauth/demands.js';
import { OWN_STRATEGY } from '../../lib/passport/context.js';
import {
  carryOut,
  challengeFor,
  errorOutcome,
  failure,
  type Outcome,
} from '../../lib/passport/outcome.js';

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
  readonly [OWN_STRATEGY] = true;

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
