// Makes and imports TOTP keys, and shows them as text, a URI and a QR code.
import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import type * as Uqr from 'uqr';
import { misconfigured } from '../../core/errors.js';
import { must, text } from '../../core/options.js';
import { fromBase32, toBase32 } from './base32.js';

const require = createRequire(import.meta.url);

const KEY_BYTES = 20;
/** Many libraries made keys of 80 bits. */
const IMPORTED_BYTES = { least: 10, most: 128 };
/** With these, the longest URI still fits in a QR code. */
const ISSUER_BYTES = 100;
const ACCOUNT_BYTES = 256;

/** A key for the user to add to their authenticator app. Show it to that user alone. */
export interface TotpKey {
  /** The key as base32 text, for typing in. */
  key: string;
  /** The `otpauth://` URI, which opens an authenticator app on the same device. */
  uri: string;
  /** The URI as a QR code: an `<svg>` element that holds no text, and fills its container. */
  qr: string;
}

export function makeKey(): Buffer {
  return randomBytes(KEY_BYTES);
}

export function importedKey(base32: unknown): Buffer {
  const { least, most } = IMPORTED_BYTES;
  const key = typeof base32 === 'string' && base32.length <= 4 * most && fromBase32(base32);
  if (key && key.length >= least && key.length <= most) return key;
  throw misconfigured(`importKey: the key must be base32 text for ${least} to ${most} bytes.`);
}

export function issuerOption(value: unknown): string {
  const issuer = text(value);
  must(!issuer.includes(':'), 'must have no colon, because authenticator apps end the name there');
  must(Buffer.byteLength(issuer) <= ISSUER_BYTES, `must have at most ${ISSUER_BYTES} bytes`);
  return issuer;
}

export function presentKey(bytes: Uint8Array, issuer: string, account: string): TotpKey {
  const key = toBase32(bytes);
  const site = uriPart(issuer, ISSUER_BYTES);
  // The account is often a name that the user chose, so an odd one is cleaned up and not refused.
  const name = uriPart(account.replaceAll(':', ' '), ACCOUNT_BYTES);
  const uri = `otpauth://totp/${site}:${name}?secret=${key}&issuer=${site}`;
  const { renderSVG } = require('uqr') as typeof Uqr;
  return { key, uri, qr: renderSVG(uri, { border: 4, ecc: 'M' }) };
}

/**
 * Shortens the text without splitting a character, and replaces a lone surrogate, which a URI
 * cannot contain.
 */
function uriPart(part: string, maxBytes: number): string {
  const bytes = Buffer.alloc(maxBytes);
  return encodeURIComponent(bytes.toString('utf8', 0, bytes.write(part)));
}
