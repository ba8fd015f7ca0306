// Finds the account that someone means by a name or an address.
import { foldName } from '../../core/typed.js';
import { normalizeAddress } from '../../factors/email/address.js';
import type { AccountRow, Store } from '../store/index.js';

/**
 * An imported name may look like another, or like an address, so an exact match comes first. Every
 * query runs whatever the others find, so that the time does not show who has an account.
 */
export async function findByName(store: Store, typed: string): Promise<AccountRow | undefined> {
  const [exact, byAddress, alike] = await Promise.all([
    store.accounts.find('username', typed),
    store.accounts.find('email', normalizeAddress(typed) ?? ''),
    findAlike(store, typed),
  ]);
  return exact ?? byAddress ?? alike;
}

export async function findByUsername(store: Store, typed: string): Promise<AccountRow | undefined> {
  return (await store.accounts.find('username', typed)) ?? findAlike(store, typed);
}

/** Among imported names that look alike, only the exact spelling can tell which is meant. */
async function findAlike(store: Store, typed: string): Promise<AccountRow | undefined> {
  const alike = await store.accounts.findAll('usernameKey', foldName(typed));
  return alike.length === 1 ? alike[0] : alike.find((account) => !account.isUsernameImported);
}
