// The methods for an app's own admin pages and scripts. None of them has a route.
import { misconfigured } from '../../core/errors.js';
import { checkOptions, integer, must, optional } from '../../core/options.js';
import { Refused } from '../../core/refusals.js';
import { isUserId, type UserId } from '../../core/users.js';
import { compact, fieldsOf, isFields } from '../../core/values.js';
import { normalizeAddress } from '../../factors/email/address.js';
import { hashFor } from '../../password/hash.js';
import { Clash, type Account, type AccountRow } from '../store/index.js';
import { changeAccount, refusalForClash, removeAccount, type Change } from './change.js';
import type { Caller, Core } from './core.js';
import { accountFrom, type ExistingUser } from './import.js';
import { checkedAddress, checkedFields, checkedPassword, checkedUsername } from './input.js';
import { findByUsername } from './names.js';
import type { FieldValues } from './settings.js';
import { viewOf, type AccountView } from './view.js';

/** An account, as the methods for administrators give it. */
export interface AdminView<Id extends UserId = UserId> extends AccountView<Id> {
  isBlocked: boolean;
}

/** What `update` can change. */
export interface AccountUpdate {
  /** It counts as proved. */
  email?: string | undefined;
  username?: string | undefined;
  password?: string | undefined;
  /** Those that are left out stay as they are. */
  fields?: Partial<FieldValues> | undefined;
}

/**
 * For your own admin pages and scripts. Nothing checks who calls these. Those that take an ID reject
 * with the code `not_found` if it has no account.
 */
export interface Admin<Id extends UserId = UserId> {
  /** Finds an account by one of these. `key` is an identity's, such as `github:42`. */
  find(
    by: { id: Id } | { email: string } | { username: string } | { key: string },
  ): Promise<AdminView<Id> | undefined>;
  /** Lists accounts in the order of their IDs. `limit` is 100 by default, and at most 1,000. */
  list(options?: { after?: Id | undefined; limit?: number | undefined }): Promise<AdminView<Id>[]>;
  /**
   * Brings in a user that you have already, and sends no mail. A list is stored in one transaction,
   * so give a large table in parts of a few thousand. If anything is taken, nothing is stored, and
   * it rejects with `email_taken`, `username_taken`, `linked_elsewhere` or `invalid_field`.
   */
  add(user: ExistingUser<Id>): Promise<AdminView<Id>>;
  add(users: readonly ExistingUser<Id>[]): Promise<AdminView<Id>[]>;
  /** Changes an account, and mails its owner. A new address or password ends all its logins, but not its API keys. */
  update(id: Id, changes: AccountUpdate): Promise<AdminView<Id>>;
  /** Ends all logins and API keys for good, and refuses every way in with `not_allowed`. */
  block(id: Id): Promise<void>;
  unblock(id: Id): Promise<void>;
  /** Ends all logins, in browsers and apps, with unfinished steps and trusted browsers. API keys stay. */
  revokeSessions(id: Id): Promise<void>;
  /** Turns the authenticator app off, for someone who has lost it, and ends all logins. API keys stay. */
  removeSecondFactor(id: Id): Promise<void>;
  /** Deletes the account, with its logins and API keys. With the option `users`, it calls your `remove` first. */
  remove(id: Id): Promise<void>;
  /** Seals the authenticator app's key with the first `secret`, so that an old one can be dropped. */
  reseal(id: Id): Promise<void>;
}

const NO_LISTS = { logins: [], accessTokens: [], authorizationCodes: [], apiKeys: [] };

export function adminFor(
  core: Core,
  caller: Caller,
  providerOf: (key: string) => string | undefined,
): Admin {
  const { accounts } = core.store;
  const shown = (account: Account): AdminView => ({
    ...viewOf(core, account),
    isBlocked: account.blockedAt !== null,
  });
  const change = (id: unknown, ...changes: Change[]): Promise<Account> =>
    changeAccount(core, caller, { id: checkedUserId(id) }, ...changes);

  async function add(given: unknown): Promise<AdminView | AdminView[]> {
    const isList = Array.isArray(given);
    const added = Array.from(isList ? given : [given], (user: unknown, index) =>
      accountFrom(core, user, isList ? `add, at index ${index}` : 'add', providerOf),
    );
    await accounts.insert(added).catch((thrown: unknown) => {
      if (!(thrown instanceof Clash)) throw thrown;
      if (thrown.field !== 'id' && thrown.field !== 'passkey') throw refusalForClash(thrown);
      throw new Refused('invalid_field', { field: thrown.field, message: thrown.message });
    });
    const views = added.map((it) =>
      shown({ profile: null, blockedAt: null, ...NO_LISTS, ...it } as Account),
    );
    return isList ? views : views[0]!;
  }

  return {
    add: add as Admin['add'],

    async find(by) {
      const row = await findRow(core, by);
      const account = row && (await accounts.get(row.id));
      return account && shown(account);
    },

    async list(options = {}) {
      const { after, limit = 100 } = checkOptions<typeof options>('list', options, {
        after: optional(checkedUserId),
        limit: optional(integer(1, 1000)),
      });
      return (await accounts.list({ after, limit })).map(shown);
    },

    update: async (id, given) => shown(await change(id, ...(await changesFor(core, id, given)))),

    async block(id) {
      const apply = (it: Account): Account => ({ ...it, blockedAt: it.blockedAt ?? Date.now() });
      await change(id, { name: 'blocked', apply });
    },

    async unblock(id) {
      await change(id, { name: 'unblocked', apply: (it) => ({ ...it, blockedAt: null }) });
    },

    async revokeSessions(id) {
      await change(id, { name: 'sessions_ended' });
    },

    async removeSecondFactor(id) {
      const hasOne = (await accounts.find('id', checkedUserId(id)))?.totp;
      const apply = (it: Account): Account => ({ ...it, totp: null });
      await change(id, { name: hasOne ? 'totp_off' : 'sessions_ended', apply });
    },

    remove: async (id) => removeAccount(core, caller, { id: checkedUserId(id) }),

    async reseal(id) {
      const format = core.totpFormat;
      const apply = (it: Account): Account => ({
        ...it,
        totp: it.totp && format.write(it.id, format.read(it.id, it.totp)),
      });
      if (!(await accounts.update(checkedUserId(id), apply))) throw new Refused('not_found');
    },
  };
}

async function findRow({ store }: Core, by: unknown): Promise<Pick<AccountRow, 'id'> | undefined> {
  const [[field, value] = [], ...more] = Object.entries(compact(fieldsOf(by)));
  if (more.length > 0 || !['id', 'email', 'username', 'key'].includes(field ?? '')) {
    throw misconfigured('find takes one of { id }, { email }, { username } and { key }.');
  }
  if (field === 'id') return isUserId(value) ? { id: value } : undefined;
  if (typeof value !== 'string') return undefined;
  if (field === 'username') return findByUsername(store, value);
  if (field === 'key') return store.accounts.find('identityKey', value);
  return store.accounts.find('email', normalizeAddress(value) ?? '');
}

async function changesFor(core: Core, id: unknown, given: unknown): Promise<Change[]> {
  const { settings, store } = core;
  const asIs = (value: unknown): unknown => value;
  const { email, username, password, fields } = checkOptions<Record<keyof AccountUpdate, unknown>>(
    'update',
    given,
    { email: asIs, username: asIs, password: asIs, fields: optional(fieldValues) },
  );
  const before = await store.accounts.find('id', checkedUserId(id));
  if (!before) throw new Refused('not_found');

  const changes: Change[] = [];
  const set = (name: Change['name'], values: Partial<AccountRow>): void => {
    const apply = (account: Account): Account => ({ ...account, ...values });
    changes.push({ name, apply, values: () => values as Record<string, string> });
  };
  // An admin page posts all its fields, and one that is as it was must not sign the user out.
  if (email !== undefined && checkedAddress(email) !== before.email) {
    set('email', { email: checkedAddress(email) });
  }
  if (username !== undefined && username !== before.username) {
    set('username', { ...checkedUsername(username), isUsernameImported: false });
  }
  if (password !== undefined) {
    const checked = await checkedPassword(password, [settings.name, before.username, before.email]);
    const passwordHash = await hashFor(undefined, checked, settings.cost);
    changes.push({ name: 'password', apply: (account) => ({ ...account, passwordHash }) });
  }
  if (isFields(fields)) {
    const named = settings.fields.filter(({ name }) => Object.hasOwn(fields, name));
    if (named.length < Object.keys(fields).length) {
      throw misconfigured('update: "fields" has a name that is not in the option "fields".');
    }
    const apply = (it: Account): Account => ({
      ...it,
      fields: checkedFields(named, fields, it.fields),
    });
    changes.push({ name: 'details', apply });
  }
  return changes;
}

function fieldValues(value: unknown): unknown {
  must(isFields(value), 'must be an object');
  return value;
}

function checkedUserId(id: unknown): UserId {
  if (isUserId(id)) return id;
  throw misconfigured("A user's ID must be a non-empty string or a safe integer.");
}
