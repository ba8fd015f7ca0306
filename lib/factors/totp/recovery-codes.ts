// A recovery code has 120 random bits. Nobody can guess one, so a fast hash is enough to store it.
import { randomBytes } from 'node:crypto';
import { sha256 } from '../../core/crypto.js';
import { toBase32 } from './base32.js';

const COUNT = 10;
const BYTES = 15;
/** Base32 has none of these digits, so whoever types one has misread a letter. */
const MISREAD: Record<string, string> = { 0: 'O', 1: 'I', 8: 'B' };

export interface RecoveryCodes {
  /** To show once, in groups of four letters. */
  codes: string[];
  hashes: string[];
}

export function makeRecoveryCodes(): RecoveryCodes {
  const plain = Array.from({ length: COUNT }, () => toBase32(randomBytes(BYTES)));
  return {
    codes: plain.map((code) => code.match(/.{4}/g)!.join('-')),
    hashes: plain.map(recoveryHashOf),
  };
}

/** Whether a code from `typedCode` looks like a recovery code. */
export function isRecoveryCode(code: string): boolean {
  return /^[A-Z0-8]{24}$/.test(code);
}

export function recoveryHashOf(code: string): string {
  return sha256(code.replace(/[018]/g, (digit) => MISREAD[digit]!));
}
