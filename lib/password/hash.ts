import { createRequire } from 'node:module';
import type * as Bcrypt from 'bcrypt';
import { sha256 } from '../core/crypto.js';
import { SignInError } from '../core/errors.js';
import { checkOptions, integer, optional } from '../core/options.js';
import {
  formsOf,
  headerOf,
  inputFor,
  inputToReplace,
  keyFor,
  MAX_COST,
  MIN_COST,
  parseHash,
  type HashInput,
  type StoredHash,
} from './format.js';
import { inHashingSlot, type Asker } from './slots.js';

const require = createRequire(import.meta.url);
/** Loaded at first use, so that an app without passwords never loads the native module. */
const bcrypt = (): typeof Bcrypt => require('bcrypt') as typeof Bcrypt;

export const DEFAULT_COST = 12;
export const costOption = optional(integer(MIN_COST, MAX_COST));

const MAX_BYTES = 1024;

/** The options of `hashPassword`. */
export interface HashOptions {
  /** bcrypt's cost, from 4 to 18. Each step doubles the work. Default: 12. */
  cost?: number | undefined;
}

/** A password that was found right. */
export interface Match {
  /** The stored hash's cost, or 0 if it is not bcrypt. */
  cost: number;
  /** Makes a replacement hash. Call it inside `inHashingSlot`. */
  rehash(cost: number): Promise<string>;
}

/** Whether the value can be a username or a password. */
export function isCredential(value: unknown): value is string {
  return typeof value === 'string' && value !== '' && Buffer.byteLength(value) <= MAX_BYTES;
}

/**
 * The hash to store for a password, of up to 74 characters. The password is normalised to NFC. Up to
 * 71 bytes give plain bcrypt. A longer password, or one with a NUL, gives Django's `bcrypt_sha256$`
 * format, so that every byte counts. Rejects with `missing_credentials` for empty text or more than
 * 1,024 bytes, and with `busy` when too many hashes are waiting.
 */
export async function hashPassword(password: string, options: HashOptions = {}): Promise<string> {
  const { cost } = checkOptions<HashOptions>('hashPassword', options, { cost: costOption });
  if (!isCredential(password)) {
    throw new SignInError('missing_credentials', 'A password must be text of 1 to 1,024 bytes.');
  }
  return hashFor(undefined, password, cost);
}

/** Hashes a password that has been checked. The asker takes turns with other clients. */
export function hashFor(
  asker: Asker | undefined,
  password: string,
  cost = DEFAULT_COST,
): Promise<string> {
  return inHashingSlot(() => makeHash(inputFor(password), cost), asker);
}

/**
 * Resolves to whether the password matches the hash. A missing or malformed hash gives false at
 * once. It neither limits guesses nor hides timing, so use `LocalStrategy` for a login form. It
 * rejects with `busy` when too many hashes are waiting.
 *
 * It reads `$2a$`, `$2b$` and `$2y$` hashes up to cost 18, even if the password was not normalised.
 * In a plain bcrypt hash, only the first 72 bytes count. Two rare kinds of old password need a
 * reset: one with a NUL or a lone surrogate, and one of 255 bytes or more that the `bcrypt` package
 * hashed as `$2a$`.
 */
export async function verifyPassword(
  password: string,
  hash: string | Uint8Array | null | undefined,
): Promise<boolean> {
  const stored = parseHash(hash);
  if (!stored || !isCredential(password)) return false;
  return (await inHashingSlot(() => matchPassword(password, hash, stored.cost))) !== undefined;
}

/**
 * Compares a password with a stored hash, which may be missing. A failure always takes one
 * comparison at `cost` for each form of the password, so its time reveals nothing about the
 * account. Call it inside `inHashingSlot`.
 */
export async function matchPassword(
  password: string,
  hash: unknown,
  cost: number,
): Promise<Match | undefined> {
  const stored = parseHash(hash);
  const padding: number[] = [];
  for (const form of formsOf(password)) {
    const key = stored && keyFor(form, stored);
    if (key && (await bcrypt().compare(key, stored.bcrypt))) {
      const rehash = (higher: number): Promise<string> =>
        makeHash(inputToReplace(password, key), headerOf(higher) + saltAfter(stored));
      return { cost: stored.cost, rehash };
    }
    padding.push(...(key ? costsBetween(stored.cost, cost) : [cost]));
  }
  for (const step of padding) await pad(step);
  return undefined;
}

/** Does the work of one comparison, only to take the same time. */
export async function pad(cost: number): Promise<void> {
  await bcrypt().compare('padding', headerOf(cost) + '.'.repeat(53));
}

/**
 * The costs that pad a comparison at `low` up to `high`. Each step doubles the work, so they add
 * up.
 */
function costsBetween(low: number, high: number): number[] {
  return Array.from({ length: Math.max(0, high - low) }, (_, step) => low + step);
}

/**
 * Derives the new salt from the old hash, which has a random one. Two logins at once (a double
 * click) then store the same hash, so neither ends the other's session.
 */
function saltAfter(stored: StoredHash): string {
  return sha256(stored.bcrypt).slice(0, 22).replaceAll('-', '.').replaceAll('_', '/');
}

export async function makeHash(
  { prefix, key }: HashInput,
  costOrSalt: number | string,
): Promise<string> {
  return prefix + (await bcrypt().hash(key, costOrSalt));
}
