// What a subclass of one of the originals may have overridden.
import { misconfigured } from '../../../lib/core/errors.js';
import { fieldsOf, textOf, type Fields } from '../../../lib/core/values.js';
import type { Warn } from '../../../lib/core/warnings.js';

/** The originals' private fields that apps assign to, and what to use in their place. */
const UNREAD_FIELDS = {
  _callbackURL: 'the route option "callbackURL"',
  _scope: 'the route option "scope"',
  _stateStore: 'the option "store"',
  _userProfileURL: 'the option "userProfileURL"',
};

/**
 * Refuses `tokenParams`, since ignoring it could drop a security check. Warns of ignored fields.
 */
export function checkSubclass(strategy: { name: string }, warn: Warn): void {
  if ('tokenParams' in strategy) {
    throw misconfigured(
      `${strategy.name}: tokenParams is never called. Remove it, or describe the provider to ` +
        "OAuth2Strategy from 'passport-signin'.",
    );
  }
  for (const [field, cure] of Object.entries(UNREAD_FIELDS)) {
    if (field in strategy) warn(`Setting ${field} has no effect. Use ${cure}.`);
  }
}

/**
 * Splits the result of `authorizationParams` into state, scope and the rest. Many overrides copy
 * all of a route's options, so this drops values that the original packages overwrite, and values
 * that do not fit in a URL.
 */
export function sortParams(
  given: unknown,
  hasCallbackURL: boolean,
): { state: string | undefined; scope: unknown; params: Fields } {
  const { state, scope, client_id, response_type, ...rest } = fieldsOf(given);
  const isSent = ([name, value]: [string, unknown]): boolean =>
    /^(string|number|boolean)$/.test(typeof value) && !(hasCallbackURL && name === 'redirect_uri');
  const params = Object.fromEntries(Object.entries(rest).filter(isSent));
  return { state: stateTextOf(state), scope, params };
}

/** The state as it would have come back from the provider. */
export function stateTextOf(state: unknown): string | undefined {
  return textOf(typeof state === 'number' ? String(state) : state);
}
