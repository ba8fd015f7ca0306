// Signing in with a password.
import { LocalStrategy } from '../../../strategies/local.js';
import { compact } from '../../core/values.js';
import { findByName } from '../flows/names.js';
import type { Services } from '../gate/services.js';
import { carriedBy, runStrategy, userFor } from '../http/enter.js';
import { post, type Route } from '../http/visit.js';
import type { AccountRow } from '../store/index.js';

export function signInRoutes({ settings }: Services): Route[] {
  if (!settings.passwords) return [];
  return [post('/sign-in', async (visit) => runStrategy(visit, 'local', await carriedBy(visit)))];
}

/** The strategy `local`. Its users are accounts, and its verify gives the app's user. */
export function passwordStrategy(services: Services): LocalStrategy<AccountRow> {
  const { settings, store } = services;
  const { compareImported, cost } = settings;
  const compare = async (password: string, account: AccountRow): Promise<boolean> => {
    const { passwordHash } = account;
    if (passwordHash === null) return false;
    return compareImported!(password, { ...(await userFor(services, account)), passwordHash });
  };
  return new LocalStrategy<AccountRow>(
    compact({
      findUser: (name: string) => findByName(store, name),
      compareImported: compareImported && compare,
      onRehash: ({ id }: AccountRow, next: string, previous: string) =>
        store.accounts.replace(id, 'passwordHash', next, previous),
      cost,
      throttle: settings.throttle ?? {
        perNameAndAddress: store.limiter({ name: 'password by client', points: 10, duration: 900 }),
        perName: store.limiter({ name: 'password', points: 100, duration: 3600 }),
      },
    }),
    (account) => userFor(services, account),
  );
}
