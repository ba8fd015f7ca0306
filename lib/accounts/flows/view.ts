// An account as its owner or an administrator may see it: all that is stored, without secrets.
import type { UserId } from '../../core/users.js';
import type { Passkey } from '../../factors/passkey/passkey.js';
import type { Account, ApiKey } from '../store/index.js';
import type { Core } from './core.js';
import type { AccountProfile, UserDetails } from './settings.js';
import { detailsOf } from './users.js';

/** What `GET /account` gives. Times are in ISO 8601. */
export interface AccountView<Id extends UserId = UserId> extends UserDetails {
  id: Id;
  createdAt: string;
  hasPassword: boolean;
  identities: {
    id: string;
    /** The provider's registered name. */
    provider: string;
    label: string;
    key: string;
    profile: AccountProfile | null;
    createdAt: string;
  }[];
  passkeys: (Pick<
    Passkey,
    'id' | 'userHandle' | 'userVerified' | 'backedUp' | 'aaguid' | 'createdAt' | 'lastUsedAt'
  > & { device: string | null })[];
  /** Whether an authenticator app is set up. */
  totp: boolean;
  recoveryCodesLeft: number;
  sessions: {
    id: string;
    /** Such as `Firefox (Linux)`, if it is known. */
    device: string | null;
    startedAt: string;
    /** It can be up to five minutes behind. */
    lastSeenAt: string;
    /** Whether it is the one that asks. */
    current: boolean;
  }[];
  /** It is there with the option `apiKeys`. */
  apiKeys?: {
    id: string;
    name: string;
    /** The key's first characters. */
    preview: string;
    scopes: string[];
    createdAt: string;
    /** It can be up to five minutes behind. */
    lastUsedAt: string | null;
    expiresAt: string | null;
  }[];
}

export function viewOf(core: Core, account: Account, currentLoginId?: string): AccountView {
  const { id, totp } = account;
  const logins = account.logins.filter(({ expiresAt }) => (expiresAt ?? Infinity) > Date.now());
  return {
    id,
    ...detailsOf(account),
    createdAt: timeOf(account.createdAt),
    hasPassword: account.passwordHash !== null,
    identities: account.identities.map(({ id, provider, key, profile, createdAt }) => ({
      ...{ id, provider, label: core.labelOf(provider), key },
      ...{ profile: profile as AccountProfile | null, createdAt: timeOf(createdAt) },
    })),
    passkeys: account.passkeys.map((passkey) => {
      const { id, userHandle, userVerified, backedUp, aaguid } = passkey;
      const { device, createdAt, lastUsedAt } = passkey;
      return { id, userHandle, userVerified, backedUp, aaguid, device, createdAt, lastUsedAt };
    }),
    totp: totp !== null,
    recoveryCodesLeft: (totp && core.totpFormat.open(id, totp)?.recovery.length) || 0,
    sessions: logins.map(({ id, device, startedAt, lastSeenAt }) => ({
      ...{ id, device, startedAt: timeOf(startedAt), lastSeenAt: timeOf(lastSeenAt) },
      current: id === currentLoginId,
    })),
    ...(core.settings.apiKeys && { apiKeys: liveKeysOf(account).map(keyViewOf) }),
  };
}

export function liveKeysOf({ apiKeys }: Account): ApiKey[] {
  return apiKeys.filter(({ expiresAt }) => (expiresAt ?? Infinity) > Date.now());
}

function keyViewOf(key: ApiKey): NonNullable<AccountView['apiKeys']>[number] {
  const { id, name, preview, scopes, createdAt, lastUsedAt, expiresAt } = key;
  return {
    ...{ id, name, preview, scopes, createdAt: timeOf(createdAt) },
    lastUsedAt: lastUsedAt === null ? null : timeOf(lastUsedAt),
    expiresAt: expiresAt === null ? null : timeOf(expiresAt),
  };
}

function timeOf(ms: number): string {
  return new Date(ms).toISOString();
}
