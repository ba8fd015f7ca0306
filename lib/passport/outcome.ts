// How a strategy's decision reaches Passport.
import { toError, type SignInError } from '../core/errors.js';
import { detailsOf } from '../core/refusals.js';
import { compact, fieldsOf } from '../core/values.js';
import { errorHandlerOf, isUpgrade, type Actions, type SignInRequest } from '../hosts/index.js';
import { publicPartOf, routeFailureOf, unanswerable } from '../http/failures.js';

/** How a request ends: one call to one action. */
export type Outcome = (actions: Actions) => void;

export function challengeFor(refusal: SignInError): object {
  return compact({ ...publicPartOf(refusal), returnTo: detailsOf(refusal).returnTo });
}

export function errorOutcome(error: Error): Outcome {
  return (actions) => {
    // A test double may attach no such action.
    if (typeof actions.error !== 'function') throw error;
    actions.error(error);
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
 * Calls the one action that the outcome chooses. App code that throws inside it (a custom callback, a
 * missing `req.flash`) must neither crash the process nor hang the request.
 */
export function carryOut(req: SignInRequest, strategy: object, outcome: Promise<Outcome>): void {
  const actions = actionsOf(strategy);
  outcome
    .then((act) => act(actions))
    .catch((thrown: unknown) => {
      const error = explained(req, toError(thrown));
      // Go straight to the app's error handler, so that a custom callback is not called twice.
      const handle = errorHandlerOf(req);
      if (handle) handle(error);
      else errorOutcome(error)(actions);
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
