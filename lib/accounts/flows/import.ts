// Turns a user that an app has already into an account.
import { randomUUID } from 'node:crypto';
import { digestOf } from '../../core/crypto.js';
import { misconfigured } from '../../core/errors.js';
import { checkOptions, must, secretKeys, type OptionCheck } from '../../core/options.js';
import { foldName } from '../../core/typed.js';
import { isUserId, type UserId } from '../../core/users.js';
import { isFields, textOf } from '../../core/values.js';
import { normalizeAddress } from '../../factors/email/address.js';
import type { Passkey } from '../../factors/passkey/passkey.js';
import { firstRecord } from '../../factors/totp/authenticators.js';
import { importedKey } from '../../factors/totp/keys.js';
import { RecordFormat } from '../../factors/totp/record.js';
import { storedTextOf } from '../../password/format.js';
import type { NewAccount } from '../store/index.js';
import { newId } from './change.js';
import type { Core } from './core.js';
import type { FieldValues } from './settings.js';

/** A user for `add`. A field that is `null` counts as left out. */
export interface ExistingUser<Id extends UserId = UserId> {
  /** It is required with the option `users`. Default: a new UUID. */
  id?: Id | null | undefined;
  /** Give only an address that the user has proved, since whoever owns it can reset the password. */
  email?: string | null | undefined;
  /** It is stored exactly as it is, and may look like another name or contain an `@`. */
  username?: string | null | undefined;
  /** A bcrypt hash, or any other that `compareImported` can check. */
  passwordHash?: string | Uint8Array | null | undefined;
  /**
   * Keys such as `github:42`. Each must begin as the keys of one of `providers` do. For a provider
   * that is not listed at present, give `{ provider, key }` with the name that it will have.
   */
  identities?: readonly (string | { provider: string; key: string })[] | null | undefined;
  /** An authenticator app's key, as base32 text. The user gets no recovery codes. */
  totpKey?: string | null | undefined;
  /** What `TotpStrategy` stored for this ID, with its recovery codes. It needs `totpSecret`. */
  totpRecord?: string | null | undefined;
  /** The `secret` that `TotpStrategy` had. */
  totpSecret?: string | Uint8Array | readonly (string | Uint8Array)[] | null | undefined;
  /** What `PasskeyStrategy` stored. The account page shows a passkey's `device` beside it. */
  passkeys?: readonly (Omit<Passkey, 'userId'> & { device?: string | null })[] | null | undefined;
  /** The answers to the option `fields`. */
  fields?: FieldValues | null | undefined;
  /**
   * What `stampOf` gives for this user, or `null` if you had no `stampOf`. With it, their logins
   * from `setUpSignIn` go on. By default they must sign in again.
   */
  stamp?: unknown;
}

const MAX_NAME_BYTES = 1024;

type GivenIdentity = NonNullable<ExistingUser['identities']>[number];

interface Checked {
  id?: UserId;
  email?: string;
  username?: string;
  passwordHash?: string;
  identities?: GivenIdentity[];
  totpKey?: Buffer;
  totpRecord?: string;
  totpSecret?: Uint8Array[];
  passkeys?: Passkey[];
  fields?: FieldValues;
  stamp?: string;
}

const given =
  <T>(check: (value: unknown) => T): OptionCheck<T | undefined> =>
  (value) =>
    value === undefined || value === null || value === '' ? undefined : check(value);

const such =
  <T>(test: (value: unknown) => boolean, complaint: string) =>
  (value: unknown): T => {
    must(test(value), complaint);
    return value as T;
  };

const isText = (value: unknown): boolean => typeof value === 'string';
const isIdentity = (value: unknown): boolean =>
  isText(value) || Boolean(isFields(value) && textOf(value.provider) && textOf(value.key));
const listOf = (test: (value: unknown) => boolean) => (value: unknown) =>
  Array.isArray(value) && value.every(test);

const CHECKS = {
  id: given(such<UserId>(isUserId, 'must be a string or a safe integer')),
  email: given((value) =>
    such<string>(isText, 'must be one plain address')(normalizeAddress(value)),
  ),
  username: given(such<string>(isText, 'must be a string')),
  passwordHash: given((value) =>
    such<string>(Boolean, 'must be text or bytes')(storedTextOf(value)),
  ),
  identities: given(
    such<GivenIdentity[]>(listOf(isIdentity), "must be a list of keys, such as ['github:42']"),
  ),
  totpKey: given(importedKey),
  totpRecord: given(such<string>(isText, 'must be a string')),
  totpSecret: given(secretKeys),
  passkeys: given(such<Passkey[]>(listOf(isFields), 'must be a list of passkeys')),
  fields: given(such<FieldValues>(isFields, 'must be an object')),
  stamp: (value: unknown) => (value === undefined ? undefined : digestOf(value)),
};

/** `owner` names the user in errors. `providerOf` gives the provider that a key belongs to. */
export function accountFrom(
  core: Core,
  user: unknown,
  owner: string,
  providerOf: (key: string) => string | undefined,
): NewAccount {
  const checked = checkOptions<Checked>(owner, user, CHECKS);
  const { id = randomUUID(), username, stamp, identities = [], passkeys = [] } = checked;
  if (core.settings.users && checked.id === undefined) {
    throw misconfigured(`${owner}: with the option "users", each user needs an "id".`);
  }
  const createdAt = Date.now();
  const named = identities.map((it): [key: string, provider: string | undefined] =>
    typeof it === 'string' ? [it, providerOf(it)] : [it.key, it.provider],
  );
  return {
    id,
    createdAt,
    email: checked.email ?? null,
    username: username ?? null,
    usernameKey: username === undefined ? null : keyOf(username),
    isUsernameImported: username !== undefined,
    passwordHash: checked.passwordHash ?? null,
    stamp: stamp ?? newId(),
    isStampImported: stamp !== undefined,
    totp: totpOf(core, owner, id, checked),
    fields: checked.fields ?? {},
    passkeys: passkeys.map((passkey) => ({ device: null, ...passkey, userId: id })),
    identities: [...new Map(named)].map(([key, provider]) => {
      if (provider) return { id: newId(), key, provider, hint: null, profile: null, createdAt };
      throw misconfigured(
        `${owner}: a key in "identities" begins like those of none of "providers". List its ` +
          'provider and register that strategy before you call add, or give { provider, key }.',
      );
    }),
  };
}

/** Folding can make a name eleven times as long. One that no longer fits matches only exactly. */
function keyOf(username: string): string | null {
  const key = foldName(username);
  return Buffer.byteLength(key) <= MAX_NAME_BYTES ? key : null;
}

function totpOf(core: Core, owner: string, id: UserId, user: Checked): string | null {
  const { totpKey, totpRecord, totpSecret } = user;
  if (!totpKey && !totpRecord) return null;
  if (!core.settings.totp) throw misconfigured(`${owner}: the option "totp" is off.`);
  if (totpKey && totpRecord)
    throw misconfigured(`${owner}: give "totpKey" or "totpRecord", not both.`);
  if (totpKey) return core.totpFormat.write(id, firstRecord(totpKey));
  const record = totpSecret && new RecordFormat(totpSecret).open(id, totpRecord!);
  if (record) return core.totpFormat.write(id, record);
  throw misconfigured(`${owner}: "totpRecord" does not open with this "id" and "totpSecret".`);
}
