import { Strategy as PassportStrategy } from 'passport-strategy';
import { attributed, isFailure, misconfigured, toError } from '../../lib/core/errors.js';
import { defineHidden, type Awaitable } from '../../lib/core/values.js';
import { oneTimeWarnings, type Warn } from '../../lib/core/warnings.js';
import { frameworkOf, instanceOf, isolationOf, type SignInRequest } from '../../lib/hosts/index.js';
import { forgetFailure } from '../../lib/http/failures.js';
import type { RouteOptions } from '../../lib/http/route-options.js';
import { BYPASSED, mainSetUpOf } from '../../lib/login/main-passport.js';
import type { SetUp } from '../../lib/login/set-up.js';
import { demandNamedIn } from '../../lib/oauth/demands.js';
import { ATTACH, OWN_STRATEGY, type StrategyContext } from '../../lib/passport/context.js';
import { carryOut, challengeFor, errorOutcome, type Outcome } from '../../lib/passport/outcome.js';
import { PlainContext } from '../../lib/passport/plain-context.js';
import { runningContexts } from '../../lib/passport/route-context.js';

// Typed as a plain class, so that users need no typings for passport-strategy.
const Base: new () => object = PassportStrategy;

/** These are symbols, so that they clash with no member of an app's subclass. */
export const CONTEXT = Symbol('context');
export const SET_UP = Symbol('setUp');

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
  /** The set-up of the Passport that the strategy was last registered on. */
  declare [SET_UP]: SetUp | undefined;

  constructor(name: string) {
    super();
    this.name = name;
    this.warnOnce = oneTimeWarnings(name);
  }

  /** Called when the strategy is registered on a Passport that is set up. */
  [ATTACH](setUp: SetUp): void {
    defineHidden(this, SET_UP, setUp);
  }

  /** Called by Passport. */
  authenticate(req: SignInRequest, options?: RouteOptions): void {
    const decided = async (): Promise<Outcome> => {
      try {
        this.checkDemands(options ?? {});
        return await this.decide(req, options ?? {});
      } catch (thrown) {
        return this.outcomeOf(req, thrown, options);
      }
    };
    forgetFailure(req);
    frameworkOf(req).beforeStrategy?.(req);
    carryOut(req, this, decided());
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

  protected outcomeOf(req: SignInRequest, thrown: unknown, options?: RouteOptions): Outcome {
    if (!isFailure(thrown)) return errorOutcome(toError(attributed(thrown, this.name)));
    return this[CONTEXT](req, options).failure(thrown, challengeFor(thrown), thrown.status);
  }

  /** What the strategy may ask of the Passport that is running it. */
  [CONTEXT](req: SignInRequest, options: RouteOptions = {}): StrategyContext {
    const running = runningContexts.get(req);
    if (running) return running;
    const own = this[SET_UP];
    const bypassed = own && isolationOf(own.instance)?.name === instanceOf(req) ? own : undefined;
    (bypassed ?? (mainSetUpOf(req)?.hasRules ? mainSetUpOf(req) : undefined))?.warn(BYPASSED);
    return new PlainContext(this.name, req, options, this.warnOnce, bypassed);
  }
}
