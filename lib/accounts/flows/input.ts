// Checks and tidies what people type. Each refusal names its field.
import { foldName, typedName } from '../../core/typed.js';
import { isTicked, type Fields } from '../../core/values.js';
import { normalizeAddress } from '../../factors/email/address.js';
import { checkNewPassword } from '../../password/new-password.js';
import { invalidField } from '../texts/refuse.js';
import type { Field, FieldValues } from './settings.js';

export const MIN_PASSWORD_LENGTH = 8;
export const MAX_USERNAME_LENGTH = 64;
export const MAX_TEXT_LENGTH = 500;

/** Control characters, line breaks, half characters, and the marks that turn text around. */
const UNFIT = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/u;

const PASSWORD_PROBLEMS = {
  too_short: 'failurePasswordTooShort',
  too_long: 'failurePasswordTooLong',
  too_common: 'failurePasswordTooCommon',
} as const;

export function checkedAddress(value: unknown): string {
  const address = normalizeAddress(value);
  if (address === undefined) throw invalidField('email', 'failureEmail');
  return address;
}

/** A new username has no `@`, in any form, so that it can never pass for an address. */
export function checkedUsername(value: unknown): { username: string; usernameKey: string } {
  const username = lineIn(value, MAX_USERNAME_LENGTH);
  const usernameKey = foldName(username ?? '');
  if (username && /^[^@]{1,200}$/.test(usernameKey)) return { username, usernameKey };
  throw invalidField('username', 'failureUsername', { max: String(MAX_USERNAME_LENGTH) });
}

/** `context` has words that make poor passwords here, such as the user's own name. */
export async function checkedPassword(
  value: unknown,
  context: (string | null | undefined)[],
): Promise<string> {
  const problem = await checkNewPassword(value, { minLength: MIN_PASSWORD_LENGTH, context });
  if (!problem) return value as string;
  const values = { min: String(MIN_PASSWORD_LENGTH) };
  throw invalidField('password', PASSWORD_PROBLEMS[problem.code], values);
}

/** The answers to the app's `fields`. One that is left out keeps its value from `before`. */
export function checkedFields(fields: Field[], given: Fields, before: Fields = {}): FieldValues {
  const entries = fields.map((field) => {
    const source =
      Object.hasOwn(given, field.name) && given[field.name] !== undefined ? given : before;
    return [field.name, valueOf(field, source[field.name])];
  });
  return { ...before, ...Object.fromEntries(entries) } as FieldValues;
}

function valueOf({ name, type, required }: Field, value: unknown): string | boolean {
  if (type === 'checkbox') {
    const isPlain = [value].flat().every((it) => typeof it !== 'object' || it === null);
    if (!isPlain) throw invalidField(name, 'failureInvalidField');
    if (required && !isTicked(value)) throw invalidField(name, 'failureMustTick');
    return isTicked(value);
  }
  const line = lineIn(value ?? '', MAX_TEXT_LENGTH);
  if (line === undefined) throw invalidField(name, 'failureText', { max: String(MAX_TEXT_LENGTH) });
  if (required && line === '') throw invalidField(name, 'failureRequired');
  return line;
}

/** One tidied line of text, which may be empty, or else undefined. */
export function lineIn(value: unknown, maxLength: number): string | undefined {
  // The first limit keeps a huge text from being worked on at all.
  if (typeof value !== 'string' || value.length > 4 * maxLength) return undefined;
  const line = typedName(value);
  return [...line].length > maxLength || UNFIT.test(line) ? undefined : line;
}

/** The ID of one of the account's own entries, such as a passkey. */
export function checkedId(value: unknown): string {
  if (typeof value === 'string' && value !== '' && value.length <= 1364) return value;
  throw invalidField('id', 'failureInvalidField');
}
