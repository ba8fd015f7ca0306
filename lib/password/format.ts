// The stored hash formats. Existing hashes must keep working, so do not change them.
import { createHash } from 'node:crypto';
import { isUint8Array } from 'node:util/types';

export const MIN_COST = 4;
/** 64 times the default's work. bcrypt's own limit, 31, would hold a thread for days. */
export const MAX_COST = 18;

/** bcrypt ignores everything after this many bytes. */
const KEY_BYTES = 72;
const DIGEST_PREFIX = 'bcrypt_sha256$';
/** A BINARY column pads with NULs, as a CHAR column does with spaces. */
const FORMAT = /^(bcrypt_sha256\$)?\$2[aby]\$(\d\d)\$([./A-Za-z0-9]{53})\0*$/;

export interface StoredHash {
  /** The bcrypt part, as `$2b$`: for a key of at most 72 bytes the three versions agree. */
  bcrypt: string;
  cost: number;
  /** Whether it is the hash of the password's SHA-256. */
  digested: boolean;
}

/** What bcrypt is to hash, and what goes before the result. */
export interface HashInput {
  prefix: string;
  key: Buffer;
}

/** What a column holds, as text. Drivers give a binary column as bytes. Anything else is empty. */
export function storedTextOf(hash: unknown): string {
  if (isUint8Array(hash)) return Buffer.from(hash).toString();
  return typeof hash === 'string' ? hash : '';
}

/** The hash, unless it is missing, malformed or of a cost out of range. */
export function parseHash(hash: unknown): StoredHash | undefined {
  const [, prefix, digits, rest] = FORMAT.exec(storedTextOf(hash).trim()) ?? [];
  const cost = Number(digits);
  if (!(cost >= MIN_COST && cost <= MAX_COST)) return undefined;
  return { bcrypt: headerOf(cost) + rest, cost, digested: prefix !== undefined };
}

export function headerOf(cost: number): string {
  return `$2b$${String(cost).padStart(2, '0')}$`;
}

/** The forms that a password may have been hashed in: NFC, and as typed if that differs. */
export function formsOf(password: string): Buffer[] {
  return [...new Set([password.normalize('NFC'), password])].map(bytesOf);
}

/** The input for a new hash, in which every byte counts. */
export function inputFor(password: string): HashInput {
  const bytes = bytesOf(password.normalize('NFC'));
  return bytes.length >= KEY_BYTES || bytes.includes(0)
    ? { prefix: DIGEST_PREFIX, key: hexDigestOf(bytes) }
    : { prefix: '', key: bytes };
}

/** What to compare with a stored hash, or undefined if this form must not match it. */
export function keyFor(form: Buffer, { digested }: StoredHash): Buffer | undefined {
  if (digested) return hexDigestOf(form);
  const key = form.subarray(0, KEY_BYTES);
  // bcrypt repeats the key with a NUL between, so `a\0a` would match the hash of `a`.
  return key.includes(0) ? undefined : key;
}

/**
 * The input for a hash that replaces one which `key` matched. If bcrypt saw only the first 72
 * bytes, only those are hashed again. The rest was never checked, and a typo in it would lock the
 * user out.
 */
export function inputToReplace(password: string, key: Buffer): HashInput {
  return key.length === KEY_BYTES ? { prefix: '', key } : inputFor(password);
}

/**
 * Encodes text as UTF-8. That would turn every lone surrogate into U+FFFD, so such text becomes
 * 0xFF and its UTF-16LE instead, which equals no other password.
 */
function bytesOf(text: string): Buffer {
  if (!/\p{Cs}/u.test(text)) return Buffer.from(text);
  return Buffer.concat([Buffer.of(0xff), Buffer.from(text, 'utf16le')]);
}

function hexDigestOf(bytes: Buffer): Buffer {
  return Buffer.from(createHash('sha256').update(bytes).digest('hex'));
}
