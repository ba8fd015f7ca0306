import type { AnyFailureCode } from '../../core/errors.js';
import { Refused } from '../../core/refusals.js';
import { ENGLISH, type TextKey } from './english.js';
import { Texts, type Values } from './languages.js';

/** A failure with a more exact text than its code's. A visitor gets it in their own language. */
export function refusal(
  code: AnyFailureCode,
  key: TextKey,
  { field, values }: { field?: string; values?: Values } = {},
): Refused {
  const message = new Texts('en', ENGLISH, '').get(key, values);
  return new Refused(code, { message, field, wording: { key, values } });
}

export function invalidField(field: string, key: TextKey, values?: Values): Refused {
  return refusal('invalid_field', key, { field, values });
}
