import { SignInError } from '../core/errors.js';
import { compact, fieldsOf, textOf, type Fields } from '../core/values.js';
import { pseudonymousId } from './identity-key.js';
import type { IdentityOptions } from './settings.js';

const MAX_ID_LENGTH = 1024;

/** What a provider says about a person. Whatever it does not say is left out. */
export interface Profile {
  /** The name to show for the user. */
  displayName?: string;
  /** The user's handle at the provider. It can change, so do not find users by it. */
  username?: string;
  /** The user's first name. */
  givenName?: string;
  /** The user's last name. */
  familyName?: string;
  /** The user's e-mail address. Never find a user by it. */
  email?: string;
  /**
   * True only if the provider says that it checked the address. The address may have a new owner
   * since, and a self-hosted server's word is only as good as its operator.
   */
  emailVerified: boolean;
  /** A picture's URL. */
  avatar?: string;
  /** The provider's own record. */
  raw: Fields;
}

/** What lets the app call the provider as the user. */
export interface Tokens {
  /** The token for calls to the provider's API. */
  accessToken: string;
  /** The token for `client.refresh`, if the provider gave one. */
  refreshToken?: string;
  /** The verified ID token, if the provider gave one. */
  idToken?: string;
  /** When the access token expires. */
  expiresAt?: Date;
  /** The scopes granted, if the provider lists them. */
  scope?: string[];
  /** The secret that belongs to an OAuth 1.0a access token. */
  tokenSecret?: string;
}

/** Who signed in, as a client without Passport gives it. */
export interface ClientIdentity {
  /** The strategy's or client's name. */
  provider: string;
  /** The provider's stable ID, or its pseudonym. */
  id: string;
  /** The value to store and to find the user by, such as `github:42`. It never changes. */
  key: string;
  /** The user's name and e-mail address. It is there only with the option `profile: true`. */
  profile?: Profile;
  /** The user's tokens. They are there only with the option `tokens: true`. */
  tokens?: Tokens;
}

/** What a provider definition's `identify` returns. The library checks and tidies the values. */
export interface Account {
  /**
   * An ID that never changes or passes to someone else. It must be a safe integer, or a string of
   * up to 1,024 characters with no control characters. Anything else gives `provider_error`.
   */
  id: unknown;
  /**
   * The user's tenant, for a provider whose IDs are unique only within one. The key becomes
   * `<prefix>:<tenant>:<id>`.
   */
  tenant?: string | undefined;
  /**
   * The profile, which is dropped unless the app asked for it. Values that are not strings are left
   * out. `emailVerified` must be `true` or `'true'` to count, and `avatar` an HTTP or HTTPS URL.
   */
  profile?: { [Field in keyof Profile]?: unknown } | undefined;
}

/** What a client's identities have as `provider`, and at the start of `key`. */
export interface Names {
  name: string;
  keyPrefix: string;
}

/** Makes the identity, and leaves out everything that the app did not ask for. */
export function identityOf(
  account: Account,
  { name, keyPrefix }: Names,
  options: Pick<IdentityOptions, 'profile' | 'pseudonymSecret'>,
): ClientIdentity {
  const plainId = idIn(account);
  const plainKey = [keyPrefix, account.tenant, plainId].filter(Boolean).join(':');
  const pseudonym = options.pseudonymSecret && pseudonymousId(plainKey, options.pseudonymSecret);
  return {
    provider: name,
    id: pseudonym || plainId,
    key: pseudonym ? `${keyPrefix}:${pseudonym}` : plainKey,
    ...(options.profile && { profile: profileOf(account) }),
  };
}

/** Refuses a large number, because JSON.parse rounds it and two people could get the same ID. */
export function idIn(account: Account): string {
  const { id } = fieldsOf(account);
  if (Number.isSafeInteger(id)) return String(id);
  // A lone surrogate turns into the same bytes as any other when it is stored or hashed.
  const isUsable = typeof id === 'string' && id.trim() !== '' && !/\p{Cc}|\p{Cs}/u.test(id);
  if (isUsable && id.length <= MAX_ID_LENGTH) return id;
  throw new SignInError('provider_error', 'The provider gave no usable user ID.');
}

export function profileOf({ profile = {} }: Account): Profile {
  const [givenName, familyName] = [textOf(profile.givenName), textOf(profile.familyName)];
  const email = textOf(profile.email);
  const avatar = textOf(profile.avatar);
  return compact({
    displayName:
      textOf(profile.displayName) ?? textOf([givenName, familyName].filter(Boolean).join(' ')),
    username: textOf(profile.username),
    givenName,
    familyName,
    email,
    emailVerified: !!email && (profile.emailVerified === true || profile.emailVerified === 'true'),
    // Apps put it in a page, where a `javascript:` URL would run.
    avatar: avatar && /^https?:\/\//i.test(avatar) ? avatar : undefined,
    raw: fieldsOf(profile.raw),
  });
}
