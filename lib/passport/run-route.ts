// Runs a route's strategies under `setUpSignIn`. Passport only gets the result.
import { misconfigured, toError } from '../core/errors.js';
import { detailsOf } from '../core/refusals.js';
import { fieldsOf, textOf } from '../core/values.js';
import {
  currentUser,
  flash,
  frameworkOf,
  passKeepingUser,
  RequestSlot,
  requireSession,
  send,
  write,
  type AnyStrategy,
  type PassportAdapter,
  type RouteCall,
  type SignInRequest,
} from '../hosts/index.js';
import { answerFailure, landingAfterRepeat } from '../http/failure-answer.js';
import { forgetFailure, recordFailure } from '../http/failures.js';
import type { AllRouteOptions } from '../http/route-options.js';
import type { SetUp } from '../login/set-up.js';
import { unwatched } from './early-routes.js';
import { actionsOf, carryOut, errorOutcome, type Outcome } from './outcome.js';
import { StrategyRun, type Failed, type Verdict } from './run-strategy.js';
import { offerReturnPath, prepareForLogin } from './success.js';
import { resolveStrategy } from './third-party.js';

/** When several strategies fail, any other code says more than these, and is reported instead. */
const NOTHING_SENT = ['missing_credentials', 'not_signed_in'];

const failuresToRepeat = new RequestSlot<Failed[]>();

export class RouteRunner {
  constructor(
    private readonly setUp: SetUp,
    private readonly passport: PassportAdapter,
    /** The guard that `setUpSignIn` registers. */
    private readonly guard: AnyStrategy,
  ) {}

  /**
   * The strategies that Passport runs in place of the route's own. The first runs all the real
   * ones. A custom callback expects one failure for each strategy of a list, so the others each hand
   * Passport the failure that their strategy had.
   */
  standInsFor(call: RouteCall): AnyStrategy[] {
    const begin = (req: SignInRequest, standIn: object): void => {
      forgetFailure(req);
      if (this.isOpenTo(req, call)) return actionsOf(standIn).pass();
      frameworkOf(req).beforeStrategy?.(req);
      carryOut(req, standIn, this.decide(req, call));
    };
    return call.strategies.map((given, index) => ({
      name: nameOf(given),
      authenticate(req): void {
        if (index === 0) return begin(req, this);
        const failures = failuresToRepeat.get(req)!;
        const { challenge, status } = failures[index] ?? failures[0]!;
        actionsOf(this).fail(challenge, status);
      },
    }));
  }

  /** The fast path: a signed-in user at a guard with no options needs no further check. */
  private isOpenTo(req: SignInRequest, { strategies, options, hasCallback }: RouteCall): boolean {
    const [first] = strategies;
    const strategy = typeof first === 'string' ? this.passport.strategyNamed(first) : first;
    const isPlain = !hasCallback && Object.keys(options).length === 0;
    const isSignedIn =
      currentUser(req) !== undefined && !this.setUp.requestLogin(req).hasScopedToken;
    return isPlain && strategy === this.guard && isSignedIn;
  }

  private async decide(req: SignInRequest, call: RouteCall): Promise<Outcome> {
    const { setUp, passport } = this;
    const failures: Failed[] = [];
    for (const given of call.strategies) {
      const name = nameOf(given);
      try {
        const registered = unwatched(passport.strategyNamed(name));
        const strategy = typeof given === 'string' ? registered : unwatched(given);
        if (!strategy) throw new Error(`Unknown authentication strategy "${name}"`);
        const resolved = resolveStrategy(setUp.settings, strategy, name, strategy === registered);
        const verdict = await new StrategyRun(setUp, req, call, resolved).verdict();
        if (verdict.kind !== 'failed') return outcomeOf(setUp, req, call, verdict);
        // Passport reports the first failure.
        if (verdict.isFinal) failures.unshift(verdict);
        else failures.push(verdict);
        if (verdict.isFinal) break;
      } catch (thrown) {
        const error = toError(thrown);
        setUp.report(req, error, name);
        return errorOutcome(error);
      }
    }
    return this.allFailed(req, call, failures);
  }

  private allFailed(req: SignInRequest, call: RouteCall, failures: Failed[]): Outcome {
    const options: AllRouteOptions = call.options;
    const first = failures[0]!;
    const telling = failures.find(({ refusal }) => !NOTHING_SENT.includes(refusal.code));
    const guard = failures.findLast(({ refusal }) => detailsOf(refusal).isGuard);
    const { refusal, strategy, wouldLoop = false } = telling ?? guard ?? first;
    const challenges = failures
      .flatMap(({ challenge }) => textOf(challenge) ?? [])
      .filter(isChallenge);
    const failure = recordFailure(req, { refusal, challenges, options, wouldLoop });
    const shouldReport = !wouldLoop && !landingAfterRepeat(req, failure);
    if (shouldReport) this.setUp.report(req, refusal, strategy);

    if (!wouldLoop && (call.hasCallback || options.failWithError)) {
      failuresToRepeat.set(req, failures);
      return (actions) => actions.fail(first.challenge, first.status);
    }
    try {
      if (shouldReport) leaveMessages(req, options, first.challenge);
      answerFailure(req, failure, this.setUp.site);
      return (actions) => call.end(req, actions);
    } catch (thrown) {
      return errorOutcome(toError(thrown));
    }
  }
}

function outcomeOf(
  setUp: SetUp,
  req: SignInRequest,
  call: RouteCall,
  verdict: Exclude<Verdict, Failed>,
): Outcome {
  const options: AllRouteOptions = call.options;
  forgetFailure(req);
  if (verdict.kind === 'pass')
    return (actions) => passKeepingUser(req, currentUser(req), () => actions.pass());
  if (verdict.kind === 'answer') {
    if (!send(req, verdict.answer)) throw misconfigured('There is no response to redirect.');
    return (actions) => call.end(req, actions);
  }
  const { user, info, returnTo, isLogin } = verdict;
  const { returnOrigins } = setUp.settings;
  if (isLogin) prepareForLogin(req, options, returnTo, returnOrigins);
  else offerReturnPath(req, options, undefined, returnOrigins);
  // Not every Passport does this under `authorize`.
  if (options.assignProperty && options.authInfo !== false) fieldsOf(req).authInfo = info ?? {};
  return (actions) => actions.success(user, info);
}

/** Applies `failureFlash` and `failureMessage`, which Passport does only when it answers itself. */
function leaveMessages(req: SignInRequest, options: AllRouteOptions, challenge: unknown): void {
  const { failureFlash, failureMessage } = options;
  const own = textOf(fieldsOf(challenge).message ?? challenge);
  const flashed = textOf(fieldsOf(failureFlash).message ?? failureFlash) ?? own;
  if (failureFlash && flashed) flash(req, textOf(fieldsOf(failureFlash).type) ?? 'error', flashed);

  const message = textOf(failureMessage) ?? own;
  if (!failureMessage || !message) return;
  const session = requireSession(req);
  write(session, 'messages', [session.messages ?? [], message].flat());
}

/**
 * Whether the text suits `WWW-Authenticate`. Some strategies fail with a plain sentence instead.
 */
function isChallenge(text: string): boolean {
  return /^[\w-]+( [\w-]+=[ -~]*)?$/.test(text);
}

function nameOf(given: string | AnyStrategy): string {
  return typeof given === 'string' ? given : (given.name ?? given.constructor.name);
}
