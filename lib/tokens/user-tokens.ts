import { randomBytes } from 'node:crypto';
import type { JSONWebKeySet } from '../jwk.js';
import { sameSecret } from '../crypto.js';
import { misconfigured, SignInError, toError } from '../errors.js';
import { callable, checkOptions, integer, must, optional, text } from '../options.js';
import { isIncomplete, isOpaque, OPAQUE_STAMP } from '../stamp.js';
import { isUserId, type UserId } from '../users.js';
import { fieldsOf, type Fields } from '../values.js';
import { oneTimeWarnings } from '../warnings.js';
import { keyMaterialOf, type TokenKey } from '../key-material.js';
import { SigningKey } from './signing-key.js';

const MAX_LENGTH = 8192;
const MAX_TTL_S = 10 * 366 * 24 * 60 * 60;
/** How far the clock of the server that issued a token may be ahead. */
const CLOCK_SKEW_S = 60;
const NO_STAMP =
  "stampOf gave undefined, so a new password may not end this token. It gets the user's ID, and " +
  'not the user: look the user up. Return null for a user who has no stamp.';

/** The options of `userTokens`. Give either `secret` or `keys`. */
export interface UserTokensOptions<Id extends UserId = UserId> {
  /** 32 bytes or more, for HS256. The same as `keys: [secret]`. */
  secret?: string | Uint8Array | undefined;
  /** The first signs, and all verify. A public key only verifies. */
  keys?: readonly TokenKey[] | undefined;
  /** Who issues the tokens, such as the app's URL. */
  issuer: string;
  /** Which API they are for. */
  audience: string;
  /** Seconds until a token expires. */
  ttl: number;
  /** A value, such as the password hash or a counter, whose change ends all the user's tokens. */
  stampOf?: ((userId: Id) => unknown) | undefined;
}

/** Issues and checks tokens that name a user. Its functions can be passed on by themselves. */
export interface UserTokens<Id extends UserId = UserId> {
  /** A new token for the user. Further arguments are ignored. */
  issue: (userId: Id) => Promise<string>;
  /** The ID that the token was issued for. Rejects with `token_invalid` if it fails a check. */
  verify: (token: string) => Promise<Id>;
  /** The public keys, to serve to those who check tokens. Secrets are never among them. */
  jwks: () => JSONWebKeySet;
}

/** Makes signed tokens (JWTs) that hold a user's ID and nothing else about them. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an unannotated ID fits any look-up
export function userTokens<Id extends UserId = any>(
  options: UserTokensOptions<Id>,
): UserTokens<Id> {
  const { keys, issuer, audience, ttl, stampOf } = settingsFrom(options);
  const warn = oneTimeWarnings('userTokens');
  const keysByHeader = new Map(keys.map((key) => [key.header, key]));

  /** With the token's own ID in it, so that no two tokens show that their stamps are equal. */
  async function stampFor(
    key: SigningKey,
    userId: Id,
    jti: unknown,
    isNew = false,
  ): Promise<string> {
    try {
      const stamp = await stampOf?.(userId);
      if (isOpaque(stamp)) warn(OPAQUE_STAMP);
      if (isNew && isIncomplete(stamp)) warn(NO_STAMP);
      return key.conceal([jti, stamp]);
    } catch (thrown) {
      throw toError(thrown);
    }
  }

  async function issue(userId: Id): Promise<string> {
    const key = keys[0]!;
    if (!key.canSign) throw misconfigured('userTokens: the first key is public, so cannot sign.');
    if (!isUserId(userId)) {
      throw misconfigured("userTokens: a user's ID must be a non-empty string or a safe integer.");
    }
    const jti = randomBytes(12).toString('base64url');
    const stamp = stampOf && (await stampFor(key, userId, jti, true));
    const iat = Math.floor(Date.now() / 1000);
    // Other libraries refuse a `sub` that is not a string.
    const subject = { sub: String(userId), ...(typeof userId === 'number' && { num: true }) };
    const claims = { iss: issuer, aud: audience, ...subject, iat, exp: iat + ttl, jti, stamp };
    const token = await key.sign(claims);
    if (token.length > MAX_LENGTH) {
      throw misconfigured('userTokens: this ID makes a token of over 8,192 characters.');
    }
    return token;
  }

  async function verify(token: unknown): Promise<Id> {
    const parts = typeof token === 'string' && token.length <= MAX_LENGTH ? token.split('.') : [];
    const key = parts.length === 3 ? keysByHeader.get(parts[0]!) : undefined;
    if (!key || !(await key.hasSigned(token as string))) throw invalid('was not issued here');

    const { iss, aud, sub, num, iat, exp, jti, stamp } = claimsIn(token as string);
    const userId = (num === true && typeof sub === 'string' ? Number(sub) : sub) as Id;
    const now = Date.now() / 1000;
    if (iss !== issuer || aud !== audience) throw invalid('is for another app');
    if (typeof exp !== 'number' || exp <= now) throw invalid('has expired');
    if (typeof iat !== 'number' || iat > now + CLOCK_SKEW_S) throw invalid('is not valid yet');
    if (!isUserId(userId)) throw invalid('names no user');
    if (stampOf && !sameSecret(String(stamp), await stampFor(key, userId, jti))) {
      throw invalid('has been withdrawn');
    }
    return userId;
  }

  const jwks = (): JSONWebKeySet => ({ keys: keys.flatMap((key) => key.publicJWK() ?? []) });
  return { issue, verify, jwks };
}

/** What a token says, unchecked. Nothing if it is no JWT. */
export function claimsIn(token: string): Fields {
  try {
    return fieldsOf(JSON.parse(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString()));
  } catch {
    return {};
  }
}

interface Settings<Id extends UserId> extends Omit<UserTokensOptions<Id>, 'secret' | 'keys'> {
  keys: SigningKey[];
}

function settingsFrom<Id extends UserId>(options: UserTokensOptions<Id>): Settings<Id> {
  type Checked = Omit<Settings<Id>, 'keys'> & Partial<Record<'secret' | 'keys', SigningKey[]>>;
  const { secret, keys, ...rest } = checkOptions<Checked>('userTokens', options, {
    secret: optional(secretAlone),
    keys: optional(keyList),
    issuer: text,
    audience: text,
    ttl: integer(1, MAX_TTL_S),
    stampOf: optional(callable<(userId: Id) => unknown>),
  });
  const all = secret ?? keys;
  if (!all) throw misconfigured('userTokens: option "secret" is missing. Give it, or "keys".');
  if (secret && keys) throw misconfigured('userTokens: give "secret" or "keys", not both.');
  if (rest.stampOf && !all.every((key) => key.canSign)) {
    throw misconfigured('userTokens: with "stampOf", all "keys" must be secrets or private keys.');
  }
  return { ...rest, keys: all };
}

function secretAlone(value: unknown): SigningKey[] {
  const material = keyMaterialOf(value);
  must(material.key.type === 'secret', 'is a private or public key: give it as "keys: [key]"');
  return [new SigningKey(material)];
}

function keyList(value: unknown): SigningKey[] {
  must(Array.isArray(value) && value.length > 0, 'must be a list of at least one key');
  const keys = Array.from(value, (entry: unknown, index) => {
    try {
      return new SigningKey(keyMaterialOf(entry));
    } catch (cause) {
      throw new Error(`has an entry [${index}] that ${(cause as Error).message}`, { cause });
    }
  });
  const isDistinct = new Set(keys.map((key) => key.header)).size === keys.length;
  must(isDistinct, 'has the same key, or the same "kid", twice');
  return keys;
}

function invalid(fault: string): SignInError {
  return new SignInError('token_invalid', `The token ${fault}.`);
}
