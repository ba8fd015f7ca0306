import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

/** 256 random bits in letters and digits only, which every provider accepts. */
export function randomToken(): string {
  return randomBytes(32).toString('hex');
}

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}

/** A digest of any JSON value. Stored in sessions and tokens, so its form is fixed. */
export function digestOf(value: unknown): string {
  const keepBigInts = (_key: string, part: unknown): unknown =>
    typeof part === 'bigint' ? String(part) : part;
  return sha256(JSON.stringify(value ?? null, keepBigInts));
}

/** Compares in constant time. */
export function sameSecret(one: string, other: string): boolean {
  return timingSafeEqual(Buffer.from(sha256(one)), Buffer.from(sha256(other)));
}
