// Every change to an account goes through `changeAccount`: one transaction, and then its notice.
import { randomToken } from '../../core/crypto.js';
import { askApp } from '../../core/deadline.js';
import { Refused } from '../../core/refusals.js';
import type { UserId } from '../../core/users.js';
import { Clash, type Account, type AccountRow } from '../store/index.js';
import type { TextKey } from '../texts/english.js';
import type { Values } from '../texts/languages.js';
import type { Caller, Core } from './core.js';
import { sendNotice } from './notices.js';
import type { ChangeName, Settings } from './settings.js';
import { tellUsers } from './users.js';

/** The login that makes a change. */
export interface Author {
  loginId: string;
  stamp: string | undefined;
  /** Whether it may change an account that has an authenticator app. */
  mayPassSecondFactor: boolean;
}

export interface Change {
  name: ChangeName;
  /** Returns the changed account, or throws a failure. It may be called twice. */
  apply?: (account: Account) => Account;
  /** For the notice. */
  values?: (before: Account) => Values;
}

interface Effects {
  /** `logins` ends all but the author's. `everything` ends that one and the API keys too. */
  ends?: 'logins' | 'everything';
  notice?: TextKey;
}

const EFFECTS: Record<ChangeName, Effects> = {
  password: { ends: 'logins', notice: 'noticePassword' },
  reset: { ends: 'everything', notice: 'noticeReset' },
  email: { ends: 'logins', notice: 'noticeEmail' },
  username: { notice: 'noticeUsername' },
  details: {},
  identity_added: { notice: 'noticeIdentityAdded' },
  identity_removed: { ends: 'logins', notice: 'noticeIdentityRemoved' },
  passkey_added: { notice: 'noticePasskeyAdded' },
  passkey_removed: { ends: 'logins', notice: 'noticePasskeyRemoved' },
  totp_on: { ends: 'logins', notice: 'noticeTotpOn' },
  totp_off: { ends: 'logins', notice: 'noticeTotpOff' },
  recovery_codes: { notice: 'noticeRecoveryCodes' },
  api_key_added: { notice: 'noticeApiKeyAdded' },
  api_key_removed: {},
  app_allowed: {},
  session_ended: {},
  sessions_ended: { ends: 'logins' },
  blocked: { ends: 'everything' },
  unblocked: {},
};

const CLASHES = {
  email: ['email_taken', 'email'],
  username: ['username_taken', 'username'],
  identity: ['linked_elsewhere'],
  passkey: ['token_invalid'],
  id: ['invalid_field', 'id'],
} as const;

/** A random ID or stamp. */
export function newId(): string {
  return randomToken().slice(0, 32);
}

/** Makes the changes in one transaction. With an author, it does so only if that login stands. */
export async function changeAccount(
  core: Core,
  caller: Caller,
  { id, author }: { id: UserId; author?: Author | undefined },
  ...changes: Change[]
): Promise<Account> {
  const changeAll = (before: Account): Account => {
    if (author) checkAuthor(before, author);
    const waysBefore = countWaysIn(core.settings, before);
    const after = changes.reduce((account, change) => applied(account, change, author), before);
    if (waysBefore > 0 && countWaysIn(core.settings, after) === 0) throw new Refused('last_way_in');
    return withProfile(after);
  };
  const result = await core.store.accounts.update(id, changeAll).catch((thrown: unknown) => {
    throw thrown instanceof Clash ? refusalForClash(thrown) : thrown;
  });
  if (!result) throw new Refused(author ? 'not_signed_in' : 'not_found');

  const { before, after } = result;
  for (const { name, values } of changes) {
    const { notice } = EFFECTS[name];
    if (notice) sendNotice(core, caller, before, notice, values?.(before));
    caller.emit('changed', { userId: after.id, change: name });
  }
  if (before.passwordHash !== after.passwordHash) {
    // Guesses at the old password must not keep the owner from using the new one.
    const names = [after.username, after.email].filter((name) => name !== null);
    await core.resetThrottle(names).catch((error: unknown) => caller.report(error));
  }
  await tellUsers(core, caller, result);
  return after;
}

/** Deletes the account. With `users`, the app's own row goes first, since that step may refuse. */
export async function removeAccount(
  core: Core,
  caller: Caller,
  { id, author }: { id: UserId; author?: Author | undefined },
): Promise<void> {
  const { settings, store } = core;
  const { users } = settings;
  const check = (account: Account | undefined): Account => {
    if (!account) throw new Refused(author ? 'not_signed_in' : 'not_found');
    if (author) checkAuthor(account, author);
    return account;
  };
  if (users) {
    const account = check(await store.accounts.get(id));
    await askApp('users.remove', () => users.remove(account.id));
  }
  // Once the app's row is gone, the account must follow, whatever has become of the login.
  const removed = users
    ? await store.accounts.remove(id)
    : check(await store.accounts.remove(id, check));
  if (!removed) return; // A parallel request has removed it.
  sendNotice(core, caller, removed, 'noticeRemoved');
  caller.emit('removed', { userId: removed.id });
}

export function refusalForClash({ field: clashing }: Clash): Refused {
  const [code, field] = CLASHES[clashing];
  return new Refused(code, { field });
}

/** Throws unless the account is as it was when a step or a code was bound to it. */
export function checkStamp(account: AccountRow | undefined, stamp: string | undefined): AccountRow {
  if (account && account.stamp === stamp && account.blockedAt === null) return account;
  throw new Refused('state_mismatch');
}

/** The account's profile is that of its oldest identity that has one. */
export function withProfile(account: Account): Account {
  return { ...account, profile: account.identities.find((it) => it.profile)?.profile ?? null };
}

function checkAuthor(account: Account, author: Author): void {
  const isLive = account.logins.some(({ id }) => id === author.loginId);
  if (!isLive || account.stamp !== author.stamp) throw new Refused('not_signed_in');
  if (account.totp && !author.mayPassSecondFactor) {
    throw new Refused('reauthentication_required', { isGuard: true, lacksSecondFactor: true });
  }
}

function applied(before: Account, { name, apply }: Change, author: Author | undefined): Account {
  const account = apply?.(before) ?? before;
  const { ends } = EFFECTS[name];
  if (!ends) return account;
  const isEverything = ends === 'everything';
  return {
    ...account,
    // Every step, code and trusted browser is bound to the stamp, so a new one ends them all.
    stamp: newId(),
    isStampImported: false,
    logins: account.logins.filter(({ id }) => id === author?.loginId && !isEverything),
    authorizationCodes: [],
    apiKeys: isEverything ? [] : account.apiKeys,
  };
}

/** A way in is a method that is on, and that works alone. */
export function countWaysIn(settings: Settings, account: Account): number {
  const { passwordHash, username, email, identities, passkeys } = account;
  return [
    settings.passwords && passwordHash && (username ?? email),
    settings.emailCodes && email,
    ...identities.map(({ provider }) => settings.providers.some(({ name }) => name === provider)),
    ...passkeys.map(({ userVerified }) => settings.passkeys && userVerified),
  ].filter(Boolean).length;
}

/** The list without the entry that has this ID. Another user's ID is not found either. */
export function without<Entry extends { id: string }>(list: Entry[], id: string): Entry[] {
  if (!list.some((entry) => entry.id === id)) throw new Refused('not_found');
  return list.filter((entry) => entry.id !== id);
}
