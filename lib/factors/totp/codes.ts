// The codes of RFC 6238, with the settings that every authenticator app supports.
import { createHmac, timingSafeEqual } from 'node:crypto';

const STEP_MS = 30_000;
const DIGITS = 6;

/** Returns the number of the 30-second step that contains this time, in milliseconds since 1970. */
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
 * Returns the step that has this code, at most `window` steps from `time`. If two steps have the
 * same code it returns the later one, or the code would work once for each.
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
