// Runs a step inside a request to the app, at the point where `passport.session()` would run. The
// app's session middleware has run by then, and its routes have not.
import { randomToken } from '../../lib/core/crypto.js';
import { misconfigured, toError } from '../../lib/core/errors.js';
import type {
  Actions,
  AnyStrategy,
  PassportAdapter,
  SignInRequest,
} from '../../lib/hosts/index.js';
import type { SetUp } from '../../lib/login/set-up.js';
import { ATTACH } from '../../lib/passport/context.js';
import { actionsOf } from '../../lib/passport/outcome.js';

const HEADER = 'x-signin-errand';
const STEPS = Symbol('steps');

/** What a step is given. */
export interface Errand {
  req: SignInRequest;
  setUp: SetUp | undefined;
  /** Does what `passport.session()` usually does. */
  restoreUser: () => Promise<void>;
}

type Step = (errand: Errand) => Promise<void>;

interface Runner extends AnyStrategy {
  /** The waiting steps. Each has a random key, which works once and only during its request. */
  [STEPS]: Map<unknown, Step>;
}

/** Runs `step` inside one request. `send` must make that request, and return its status. */
export async function runErrand(
  passport: PassportAdapter,
  send: (headers: Record<string, string>) => Promise<number>,
  step: Step,
): Promise<void> {
  const steps = runnerOn(passport)[STEPS];
  const name = randomToken();
  let result: Promise<void> | undefined;
  steps.set(name, (errand) => (result = step(errand)));
  const status = await send({ [HEADER]: name }).finally(() => steps.delete(name));
  if (result) return result;
  throw misconfigured(
    `signedInCookie: the app answered with status ${status} before passport.session() ran. Give ` +
      'the Passport that the app uses. If that is mounted under a path or behind other checks, ' +
      'give the option "path" or "headers".',
  );
}

/** Wraps the instance's session strategy, once. Every other request passes through it unchanged. */
function runnerOn(passport: PassportAdapter): Runner {
  const usual = passport.strategyNamed('session');
  if (!usual) throw misconfigured('signedInCookie: this Passport has no session strategy.');
  if (STEPS in usual) return usual as Runner;

  const steps = new Map<unknown, Step>();
  let setUp: SetUp | undefined;
  const runner = Object.assign(Object.create(usual) as AnyStrategy, {
    [STEPS]: steps,
    [ATTACH]: (to: SetUp) => (setUp = to),
    authenticate(this: AnyStrategy, req: SignInRequest, options?: object): unknown {
      const step = steps.get(req.headers[HEADER]);
      if (!step) return usual.authenticate.call(this, req, options);
      steps.delete(req.headers[HEADER]);

      const restoreUser = (): Promise<void> =>
        new Promise((resolve, reject) => {
          const error: Actions['error'] = (thrown) => reject(toError(thrown));
          const copy = Object.assign(Object.create(this) as object, { pass: resolve, error });
          usual.authenticate.call(copy, req, options);
        });
      const actions = actionsOf(this);
      const end = (): void => endRequest(actions);
      return void step({ req, setUp, restoreUser }).then(end, end);
    },
  });
  passport.use(runner);
  return runner;
}

function endRequest(actions: Actions): void {
  try {
    actions.redirect('/');
  } catch {
    // In some frameworks Passport cannot write the response, so let the app answer.
    actions.pass();
  }
}
