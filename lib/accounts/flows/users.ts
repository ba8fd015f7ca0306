// The user that belongs to an account: a row of the app's own table, or else the account itself.
import { askApp } from '../../core/deadline.js';
import type { AccountRow } from '../store/index.js';
import type { Caller, Core } from './core.js';
import type { AccountProfile, FieldValues, UserDetails } from './settings.js';

export function detailsOf({ email, username, profile, fields }: AccountRow): UserDetails {
  return {
    email,
    username,
    profile: profile as AccountProfile | null,
    fields: fields as FieldValues,
  };
}

/** What `findUser` would give for this account. The caller checks that it is the right user. */
export function lookUpUser({ settings }: Pick<Core, 'settings'>, account: AccountRow): unknown {
  const { users } = settings;
  if (!users) return { id: account.id, ...detailsOf(account) };
  return askApp('users.find', () => users.find(account.id));
}

/** Keeps the app's table in step. The change is stored by now, so a failure is only reported. */
export async function tellUsers(
  { settings: { users } }: Core,
  caller: Caller,
  { before, after }: { before: AccountRow; after: AccountRow },
): Promise<void> {
  const details = detailsOf(after);
  if (!users?.update || JSON.stringify(details) === JSON.stringify(detailsOf(before))) return;
  await askApp('users.update', () => users.update!(after.id, details)).catch((error: unknown) =>
    caller.report(error),
  );
}
