// A stamp is the value from `stampOf`. A change in it ends the user's logins, so a stamp that can
// never change protects nothing. These checks find such stamps.
import { isFields, isPlainObject } from './values.js';

/** Whether the stamp, or a part of it, comes from a field that the user does not have. */
export function isIncomplete(stamp: unknown): boolean {
  return hasPart(stamp, (part) =>
    typeof part === 'string' ? /(^|\W)undefined(\W|$)/.test(part) : part === undefined,
  );
}

/** Whether the stamp, or a part of it, gives the same JSON whatever its value is. */
export function isOpaque(stamp: unknown): boolean {
  return hasPart(stamp, (part) => {
    if (typeof part === 'number') return !Number.isFinite(part);
    if (typeof part === 'string') return /\[object [A-Z]\w*\]|^(NaN|Invalid Date)$/.test(part);
    if (part instanceof Date) return Number.isNaN(part.getTime());
    if (!isFields(part)) return typeof part === 'symbol';
    return !isPlainObject(part) && !('toJSON' in part) && Object.keys(part).length === 0;
  });
}

export const OPAQUE_STAMP =
  'stampOf gave a value that always looks the same as JSON, such as NaN, an ArrayBuffer or an ' +
  'object with only private fields. It would never end a login. Return a string or a number.';

function hasPart(value: unknown, test: (part: unknown) => boolean, depth = 0): boolean {
  if (test(value)) return true;
  if (typeof value !== 'object' || value === null || depth > 8) return false;
  const { toJSON } = value as { toJSON?: unknown };
  const parts: unknown[] =
    typeof toJSON === 'function' ? [toJSON.call(value)] : Object.values(value);
  return parts.some((part) => hasPart(part, test, depth + 1));
}
