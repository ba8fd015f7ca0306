// What the store keeps. Times are milliseconds since 1970, apart from those of a `Passkey`.
import type { UserId } from '../../core/users.js';
import type { Fields } from '../../core/values.js';
import type { Passkey } from '../../factors/passkey/passkey.js';

/** An account without its lists. */
export interface AccountRow {
  /** It keeps its type, but `7` and `'7'` name the same account. */
  id: UserId;
  email: string | null;
  username: string | null;
  /** The username, folded so that names which look alike are equal. */
  usernameKey: string | null;
  /** An imported name may have another account's `usernameKey`. A new name may not. */
  isUsernameImported: boolean;
  passwordHash: string | null;
  stamp: string;
  isStampImported: boolean;
  /** The sealed TOTP record. */
  totp: string | null;
  profile: Fields | null;
  fields: Fields;
  blockedAt: number | null;
  createdAt: number;
}

/** Each list is read oldest first. It includes expired entries until those are swept away. */
export interface AccountLists {
  identities: Identity[];
  /** `device` names the browser that added it, so that its owner can tell it from the others. */
  passkeys: (Passkey & { device: string | null })[];
  logins: Login[];
  accessTokens: AccessToken[];
  authorizationCodes: AuthorizationCode[];
  apiKeys: ApiKey[];
}

export interface Account extends AccountRow, AccountLists {}

/** Whatever is left out is null, false or empty. */
export type NewAccount = Pick<Account, 'id' | 'stamp' | 'createdAt'> & Partial<Account>;

/** The user's account at a provider. */
export interface Identity {
  id: string;
  key: string;
  provider: string;
  /** An address that the provider has verified. It reserves nothing. */
  hint: string | null;
  profile: Fields | null;
  createdAt: number;
}

/** The optional fields are for an app's login. They are read as null for a browser's. */
export interface Login {
  id: string;
  device: string | null;
  startedAt: number;
  lastSeenAt: number;
  expiresAt: number | null;
  clientId?: string | null;
  scopes?: string[] | null;
  /** The hash of a part that all of this login's refresh tokens share. It ties a replay to it. */
  familyHash?: string | null;
  refreshHash?: string | null;
  previousRefreshHash?: string | null;
  refreshedAt?: number | null;
}

/** It is removed with its login. */
export interface AccessToken {
  hash: string;
  loginId: string;
  scopes: string[];
  expiresAt: number;
}

export interface AuthorizationCode {
  hash: string;
  clientId: string;
  redirectURI: string;
  codeChallenge: string;
  scopes: string[];
  stamp: string;
  /** The login that gave consent. */
  browserLoginId: string;
  /** The login that the code was exchanged for, or null while it is unused. */
  appLoginId: string | null;
  expiresAt: number;
}

export interface ApiKey {
  id: string;
  hash: string;
  name: string;
  /** The key's first characters, by which its owner can recognise it. */
  preview: string;
  scopes: string[];
  createdAt: number;
  lastUsedAt: number | null;
  expiresAt: number | null;
}

/** Another account has this already. Nothing was changed. */
export class Clash extends Error {
  override readonly name = 'Clash';

  constructor(readonly field: 'id' | 'email' | 'username' | 'identity' | 'passkey') {
    super(`An account with this ${field} exists already.`);
  }
}
