// The codes of RFC 6238, with the settings that every authenticator app supports.
import { createHmac, timingSafeEqual } from 'node:crypto';

const STEP_MS = 30_000;
const DIGITS = 6;

/** The number of the 30 seconds in which this time (epoch milliseconds) falls. */
export function stepAt(time: number): number {
  return Math.floor(time / STEP_MS);
}

export function codeAt(key: Uint8Array, step: number): string {
  const counter = Buffer.alloc(8);
  counter.writeBigUInt64BE(BigInt(step));
  const digest = createHmac('sha1', key).update(counter).digest();
  const number = digest.readUInt32BE(digest.at(-1)! & 0xf) & 0x7fffffff;
  return String(number % 10 ** DIGITS).padStart(DIGITS, '0');
}

/**
 * The step, within `window` of `time`, whose code this is. Two steps can have the same code. The
 * later one is given, since the code would otherwise work once for each.
 */
export function stepOfCode(
  key: Uint8Array,
  code: string,
  time: number,
  window: number,
): number | undefined {
  const given = Buffer.from(code);
  if (given.length !== DIGITS) return undefined;
  const now = stepAt(time);
  let found: number | undefined;
  for (let step = Math.max(0, now - window); step <= now + window; step++) {
    if (timingSafeEqual(given, Buffer.from(codeAt(key, step)))) found = step;
  }
  return found;
}
