// What a username may hold, and which spellings are the same name.
import { Refusal } from './messages.js';
import { textOf } from './text.js';

/** Copied text brings these along from a right-to-left page. */
const DIRECTION_MARKS = /[\u200e\u200f\u061c]/g;
/** Persian, Indic scripts, Mongolian, Japanese and emoji are spelt with these invisible marks. */
const SPELLING_MARKS = /(?<=[^\p{ASCII}\p{DI}])[\p{Join_Control}\p{Variation_Selector}]{1,2}/gu;

/** A new user's name, as it will be shown. */
export function checkedUsername(typed: unknown): string {
  const username = textOf(typed)
    .replace(DIRECTION_MARKS, '')
    .replace(/\p{Zs}+/gu, ' ')
    .trim();
  const isVisible = !/[\p{C}\p{DI}]/u.test(username.replace(SPELLING_MARKS, ''));
  if (!isVisible || !/^.{1,100}$/u.test(username)) throw new Refusal('bad_username');
  return username;
}

/** The same for names that differ only in case, spacing, invisible marks or the kind of apostrophe. */
export function fold(username: string): string {
  return formerFold(username.replace(/\p{DI}/gu, ''))
    .replace(/\s+/g, ' ')
    .replace(/[‘’]/g, "'");
}

/** Version 0.1.0 told `A B` from `A  B`. Where both signed up, one is still stored in this form. */
export function formerFold(username: string): string {
  return username.normalize('NFKC').trim().toLowerCase();
}
