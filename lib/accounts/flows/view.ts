// An account as its owner or an administrator may see it: all that is stored, without secrets.
import type { UserId } from '../../core/users.js';
import type { Passkey } from '../../factors/passkey/passkey.js';
import type { Account } from '../store/index.js';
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
  passkeys: Pick<
    Passkey,
    'id' | 'userHandle' | 'userVerified' | 'backedUp' | 'aaguid' | 'createdAt' | 'lastUsedAt'
  >[];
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
      const { id, userHandle, userVerified, backedUp, aaguid, createdAt, lastUsedAt } = passkey;
      return { id, userHandle, userVerified, backedUp, aaguid, createdAt, lastUsedAt };
    }),
    totp: totp !== null,
    recoveryCodesLeft: (totp && core.totpFormat.open(id, totp)?.recovery.length) || 0,
    sessions: logins.map(({ id, device, startedAt, lastSeenAt }) => ({
      ...{ id, device, startedAt: timeOf(startedAt), lastSeenAt: timeOf(lastSeenAt) },
      current: id === currentLoginId,
    })),
  };
}

function timeOf(ms: number): string {
  return new Date(ms).toISOString();
}
