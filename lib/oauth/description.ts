// Works out a provider definition's values from the app's options.
import type { Names } from './identity.js';
import { keyPrefixFor } from './identity-key.js';
import type { Derived, ProviderBasics } from './provider.js';
import type { Settings } from './settings.js';

export function derive<Value extends object, Own>(
  value: Derived<Value, Own>,
  options: Settings<Own>,
): Value {
  return typeof value === 'function' ? value(options) : value;
}

/** Every kind of client uses this, so that a person gets the same key however they sign in. */
export function namesFor<Own>(provider: ProviderBasics<Own>, options: Settings<Own>): Names {
  const selfHosted = provider.selfHosted?.(options);
  return {
    name: options.name ?? provider.name,
    keyPrefix: options.keyPrefix ?? keyPrefixFor(provider.keyPrefix ?? provider.name, selfHosted),
  };
}
