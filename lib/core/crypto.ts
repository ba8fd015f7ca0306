import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { misconfigured } from './errors.js';
import { fieldsOf } from './values.js';

/** 256 random bits in letters and digits only, which every provider accepts. */
export function randomToken(): string {
  return randomBytes(32).toString('hex');
}

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}

/**
 * A hash of any JSON value. It is stored in sessions and tokens, so do not change how it is made.
 */
export function digestOf(value: unknown): string {
  return sha256(JSON.stringify(value ?? null, (_key, part: unknown) => digestible(part)));
}

/** Refuses values that JSON shows as `{}` or leaves out, since such a stamp would never change. */
function digestible(part: unknown): unknown {
  const isOpaque = [Map, Set, Function].some((kind) => part instanceof kind);
  if (isOpaque || typeof fieldsOf(part).then === 'function') {
    throw misconfigured(
      'A stamp must be a JSON value, with no promise, function, Map or Set in it.',
    );
  }
  return typeof part === 'bigint' ? String(part) : part;
}

/** Compares in constant time. */
export function sameSecret(one: string, other: string): boolean {
  return timingSafeEqual(Buffer.from(sha256(one)), Buffer.from(sha256(other)));
}
