// Asks a provider definition who signed in, and whether they may enter.
import { SignInError } from '../core/errors.js';
import type { Awaitable } from '../core/values.js';
import { identityOf, idIn, type Account, type ClientIdentity, type Names } from './identity.js';
import type { ProviderBasics, ProviderContext } from './provider.js';

/** Runs `identify` and `admits` at the same time. If either fails, nobody is admitted. */
export async function admittedIdentity<Own>(
  provider: ProviderBasics<Own>,
  context: ProviderContext<Own>,
  names: Names,
): Promise<ClientIdentity> {
  const [account, admitted] = await Promise.allSettled([
    accountIn(provider, context),
    reading(() => (provider.admits ? provider.admits(context) : true)),
  ]);
  if (account.status === 'rejected') throw account.reason;
  if (admitted.status === 'rejected') throw admitted.reason;
  if (admitted.value === true) return identityOf(account.value, names, context.options);
  throw new SignInError('not_allowed', 'This account is not among those that may sign in here.');
}

/** Throws unless the account has a usable ID. */
export async function accountIn<Own>(
  provider: ProviderBasics<Own>,
  context: ProviderContext<Own>,
): Promise<Account> {
  const account = await reading(() => provider.identify(context));
  idIn(account);
  return account;
}

/** A provider definition may assume the shape of a reply. If it then throws, we blame the reply. */
async function reading<T>(hook: () => Awaitable<T>): Promise<T> {
  try {
    return await hook();
  } catch (cause) {
    if (cause instanceof SignInError) throw cause;
    throw new SignInError('provider_error', "The provider's reply could not be read.", { cause });
  }
}
