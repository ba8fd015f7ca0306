// Makes an account. Every way to sign up ends here.
import { randomUUID } from 'node:crypto';
import { askApp } from '../../core/deadline.js';
import { misconfigured } from '../../core/errors.js';
import { isUserId, type UserId } from '../../core/users.js';
import { compact } from '../../core/values.js';
import { Clash, type AccountRow, type Identity } from '../store/index.js';
import { refusal } from '../texts/refuse.js';
import { newId, refusalForClash } from './change.js';
import type { Caller, Core } from './core.js';
import type { FieldValues, SignUpAttempt, Users } from './settings.js';
import { detailsOf } from './users.js';

/** Someone who is about to get an account. Their address, if they have one, is proved. */
export interface Newcomer {
  /** The registered name of the strategy that they came by. */
  method: string;
  email?: string | undefined;
  username?: string | undefined;
  usernameKey?: string | undefined;
  passwordHash?: string | undefined;
  identity?: Identity | undefined;
  fields: FieldValues;
}

export async function checkMaySignUp({ settings }: Core, attempt: SignUpAttempt): Promise<void> {
  const { maySignUp } = settings;
  if (!maySignUp) return;
  const reason: unknown = await askApp('maySignUp', () => maySignUp(compact(attempt)));
  if (reason === true) return;
  if (typeof reason !== 'string' || reason === '')
    throw refusal('not_allowed', 'failureMayNotSignUp');
  throw refusal('not_allowed', 'failureReason', { values: { reason } });
}

/** Throws the failure that storing this account would give. It may still clash a moment later. */
export async function checkIsFree(
  { store }: Core,
  newcomer: Omit<Newcomer, 'method' | 'fields'>,
): Promise<void> {
  const { accounts } = store;
  const { email, usernameKey, identity } = newcomer;
  const clash = (field: Clash['field']): Error => refusalForClash(new Clash(field));
  if (email && (await accounts.find('email', email))) throw clash('email');
  if (usernameKey && (await accounts.findAll('usernameKey', usernameKey))[0])
    throw clash('username');
  if (identity && (await accounts.find('identityKey', identity.key))) throw clash('identity');
}

export async function createAccount(
  core: Core,
  caller: Caller,
  newcomer: Newcomer,
): Promise<AccountRow> {
  const { users } = core.settings;
  const { method, identity, email = null, username = null, usernameKey = null } = newcomer;
  const account: AccountRow = {
    ...{ id: randomUUID(), email, username, usernameKey, isUsernameImported: false },
    ...{ passwordHash: newcomer.passwordHash ?? null, totp: null, blockedAt: null },
    ...{ stamp: newId(), isStampImported: false, createdAt: Date.now() },
    ...{ profile: identity?.profile ?? null, fields: newcomer.fields },
  };
  if (users) account.id = await createUser(core, users, newcomer, account);
  try {
    await core.store.accounts.insert([{ ...account, identities: identity ? [identity] : [] }]);
  } catch (thrown) {
    if (users) await undoUser(core, users, account.id).catch((it: unknown) => caller.report(it));
    if (!(thrown instanceof Clash)) throw thrown;
    if (thrown.field !== 'id') throw refusalForClash(thrown);
    // `create` may give two parallel sign-ups for one address the same row.
    await checkIsFree(core, newcomer);
    throw misconfigured(
      'users.create returned an ID that has an account already. Never reuse one.',
    );
  }
  caller.emit('signed_up', { userId: account.id, strategy: method });
  return account;
}

async function createUser(
  core: Core,
  users: Users<object, UserId>,
  newcomer: Newcomer,
  account: AccountRow,
): Promise<UserId> {
  await checkIsFree(core, newcomer);
  const id = await askApp('users.create', () => users.create(detailsOf(account))).catch(
    async (thrown: unknown) => {
      // The app's table may have a unique column, which a parallel sign-up has just filled.
      await checkIsFree(core, newcomer);
      throw thrown;
    },
  );
  if (isUserId(id)) return id;
  throw misconfigured("users.create must return the new user's ID: a string or a safe integer.");
}

/** A write that gave no answer may have been stored all the same, so this looks first. */
async function undoUser(core: Core, users: Users<object, UserId>, id: UserId): Promise<void> {
  if (await core.store.accounts.find('id', id)) return;
  await askApp('users.remove', () => users.remove(id));
}
