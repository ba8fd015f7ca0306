// How a field becomes a column's value, and back. Every database gets the same checks, since MySQL
// may cut a value short without an error, and SQLite has no limits.
import { misconfigured } from '../../core/errors.js';
import type { Fields } from '../../core/values.js';
import type { Row, Value } from './sql.js';

export interface Type {
  /** What a value must be, for the error message. */
  expected: string;
  /** Gives undefined for a value that does not fit. */
  write(value: unknown): Value | undefined;
  /** It gets the fields read so far. A column that only serves an index has no `read`. */
  read?: (stored: Row[number], entry: Fields) => unknown;
}

/** PostgreSQL refuses NUL, and UTF-8 would make all lone surrogates into the same character. */
const isStorable = (value: string): boolean => !/[\0\p{Surrogate}]/u.test(value);

export const text = (bytes: number): Type => ({
  expected: `well-formed text of at most ${bytes} bytes, without NUL`,
  write: (value) =>
    typeof value === 'string' && Buffer.byteLength(value) <= bytes && isStorable(value)
      ? value
      : undefined,
  read: String,
});

export const integer: Type = {
  expected: 'an integer',
  write: (value) => (Number.isSafeInteger(value) ? (value as number) : undefined),
  read: Number,
};

export const flag: Type = {
  expected: 'true or false',
  write: (value) => (typeof value === 'boolean' ? Number(value) : undefined),
  read: (stored) => Number(stored) === 1,
};

export const isoTime: Type = {
  expected: 'a time in ISO 8601',
  write: (value) => (typeof value === 'string' ? integer.write(Date.parse(value)) : undefined),
  read: (stored) => new Date(Number(stored)).toISOString(),
};

const JSON_TEXT = text(1024 * 1024);

export const json: Type = {
  expected: 'an object or list of at most 1 MB as JSON',
  write(value) {
    try {
      return value && typeof value === 'object'
        ? JSON_TEXT.write(JSON.stringify(value))
        : undefined;
    } catch {
      return undefined;
    }
  },
  read: (stored) => JSON.parse(String(stored)) as unknown,
};

export const nullable = (type: Type): Type => ({
  expected: type.expected,
  write: (value) => (value === null || value === undefined ? null : type.write(value)),
  read: (stored, entry) => (stored === null ? null : type.read?.(stored, entry)),
});

/** The value to store. `name` is for the error message. */
export function checked(type: Type, value: unknown, name: string): Value {
  const stored = type.write(value);
  if (stored !== undefined) return stored;
  throw misconfigured(`Nothing was stored, because ${name} must be ${type.expected}.`);
}

const LONGEST_KEY = text(8192);

/** The value to search for. It is null, which matches no row, if no row could have it. */
export const sought = (key: unknown): Value => LONGEST_KEY.write(key) ?? null;
