import { SignInError } from '../errors.js';
import { compact, fieldsOf, textOf, type Fields } from '../values.js';
import { pseudonymousId } from './identity-key.js';
import type { IdentityOptions } from './settings.js';

const MAX_ID_LENGTH = 1024;

/** What a provider says about a person. Whatever it does not say is left out. */
export interface Profile {
  displayName?: string;
  username?: string;
  givenName?: string;
  familyName?: string;
  email?: string;
  /** True only on the provider's word. */
  emailVerified: boolean;
  /** A picture's URL. */
  avatar?: string;
  /** The provider's own record. */
  raw: Fields;
}

/** What lets the app call the provider as the user. */
export interface Tokens {
  accessToken: string;
  refreshToken?: string;
  idToken?: string;
  /** When the access token expires. */
  expiresAt?: Date;
  /** The scopes granted, if the provider lists them. */
  scope?: string[];
  /** OAuth 1.0a only. */
  tokenSecret?: string;
}

/** Who signed in, as a client without Passport gives it. */
export interface ClientIdentity {
  /** The strategy's or client's name. */
  provider: string;
  /** The provider's stable ID, or its pseudonym. */
  id: string;
  /** What to store: `<prefix>:<id>`. */
  key: string;
  /** With `profile: true`. */
  profile?: Profile;
  /** With `tokens: true`. */
  tokens?: Tokens;
}

/** Who signed in, in the provider's own values. The engine checks and tidies them. */
export interface Account {
  /** The stable ID: a string, or a safe integer. */
  id: unknown;
  /** For a provider whose IDs count within a tenant. It goes into the key, before the ID. */
  tenant?: string | undefined;
  /** Whatever is not text is left out. `emailVerified` counts only as `true` or `'true'`. */
  profile?: { [Field in keyof Profile]?: unknown } | undefined;
}

/** What a client's identities have as `provider`, and at the start of `key`. */
export interface Names {
  name: string;
  keyPrefix: string;
}

/** The account, less everything that the app did not ask for. */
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

/** JSON.parse rounds a large number, which would make two people one. */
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
