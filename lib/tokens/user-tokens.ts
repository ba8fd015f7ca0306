import { randomBytes } from 'node:crypto';
import { sameSecret } from '../core/crypto.js';
import { askApp } from '../core/deadline.js';
import { misconfigured, SignInError, toError } from '../core/errors.js';
import type { JSONWebKeySet } from '../core/jwk.js';
import { keyMaterialOf, type TokenKey } from '../core/key-material.js';
import { callable, checkOptions, integer, must, optional, text } from '../core/options.js';
import { isIncomplete, isOpaque, OPAQUE_STAMP } from '../core/stamp.js';
import { isUserId, type UserId } from '../core/users.js';
import { fieldsOf, type Fields } from '../core/values.js';
import { oneTimeWarnings } from '../core/warnings.js';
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
  /**
   * 32 random bytes or more, for HS256. It means the same as `keys: [secret]`. There is no default:
   * give either this or `keys`.
   */
  secret?: string | Uint8Array | undefined;
  /**
   * The signing keys, in place of `secret`. The first signs, and all of them verify. A public key
   * only verifies. Each key is used with one algorithm, whatever a token says: HS256 for a secret,
   * RS256 for RSA of 2,048 bits or more, ES256, ES384 or ES512 for EC, and EdDSA for Ed25519. A
   * JWK's `alg` can choose another that fits, such as PS256. A key's ID is the JWK's `kid`, or is
   * derived from the key. Changing a `kid` or an `alg` ends that key's tokens. Pass DER, or PEM
   * with a passphrase, through `createPrivateKey` first. There is no default.
   */
  keys?: readonly TokenKey[] | undefined;
  /** Who issues the tokens, such as the app's URL. A token from another issuer is refused. */
  issuer: string;
  /** Which API the tokens are for. A token for another audience is refused. */
  audience: string;
  /** Seconds until a token expires, up to ten years. There is no grace period. */
  ttl: number;
  /**
   * Gets a user's ID, and returns their stamp: any JSON value, such as the password hash or a
   * counter, or a promise of one. When the stamp changes, all of that user's tokens end. It is
   * called at each `issue` and `verify`, and tokens hold only a keyed digest of it. If it throws,
   * `verify` rejects with that error, so the client gets a 500 and keeps its token. Adding this
   * option ends the tokens that were issued without it. By default, a token works until it expires.
   */
  stampOf?: ((userId: Id) => unknown) | undefined;
}

/** Issues and checks tokens that name a user. Its functions can be passed on by themselves. */
export interface UserTokens<Id extends UserId = UserId> {
  /**
   * Makes a token for a user ID, which is a non-empty string or a safe integer. Further arguments
   * are ignored, so this can be the token granter of `buildAuthAPI`.
   */
  issue: (userId: Id) => Promise<string>;
  /**
   * Gives the user ID in a token, or rejects with a `SignInError` whose code is `token_invalid`.
   * The clock of the server that issued it may be 60 seconds ahead.
   */
  verify: (token: string) => Promise<Id>;
  /**
   * Gives the public keys, and never a secret. A service that only verifies can use them as its own
   * `keys`, but cannot check stamps.
   */
  jwks: () => JSONWebKeySet;
}

/**
 * Makes signed tokens that hold a user's ID and nothing else about them. A token is a JWT of at
 * most 8,192 characters, which its holder can read. Its claims are `iss`, `aud`, `sub`, `iat`,
 * `exp` and `jti`, with `num: true` if the ID is a number, and `stamp` if there is `stampOf`. Its
 * header has `typ: "signin+jwt"`, so a JWT that the same key signed for another purpose is refused.
 * Other JWT libraries can verify these tokens.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an unannotated ID fits any look-up
export function userTokens<Id extends UserId = any>(
  options: UserTokensOptions<Id>,
): UserTokens<Id> {
  const { keys, issuer, audience, ttl, stampOf } = settingsFrom(options);
  const warn = oneTimeWarnings('userTokens');
  const keysByHeader = new Map(keys.map((key) => [key.header, key]));

  /** The digest includes the token's ID, so nobody can see that two tokens have the same stamp. */
  async function stampFor(
    key: SigningKey,
    userId: Id,
    jti: unknown,
    isNew = false,
  ): Promise<string> {
    try {
      const stamp = await askApp('stampOf', () => stampOf?.(userId));
      if (isOpaque(stamp)) warn(OPAQUE_STAMP);
      if (isNew && isIncomplete(stamp)) warn(NO_STAMP);
      return key.conceal([jti, stamp]);
    } catch (thrown) {
      throw toError(thrown);
    }
  }

  async function issue(userId: Id): Promise<string> {
    const key = keys[0]!;
    if (!key.canSign) throw misconfigured('userTokens: the first key is public and cannot sign.');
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

/** Reads a token's claims without verifying them. It gives `{}` for anything but a JWT. */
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
