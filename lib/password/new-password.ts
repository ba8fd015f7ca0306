import { checkOptions, integer, must, optional } from '../options.js';
import { isCredential } from './hash.js';

const DEFAULT_MIN_LENGTH = 8;
/** So many characters always fit into the 1,024 bytes that can be hashed. */
const HIGHEST_MIN_LENGTH = 256;

const LONGEST_PATTERN = 32;
const RUNS = ['01234567890', 'abcdefghijklmnopqrstuvwxyz'].flatMap((run) => [
  run,
  [...run].reverse().join(''),
]);

/** The options of `checkNewPassword`. */
export interface NewPasswordOptions {
  /** The fewest characters that a password may have, from 1 to 256. Default: 8. */
  minLength?: number | undefined;
  /** Words that are too easy to guess here, such as the names of the site and the user. */
  context?: readonly (string | null | undefined)[] | undefined;
}

/** Why a password should not be chosen. */
export interface PasswordProblem {
  /** Stable: switch on this, not on the message. */
  code: 'too_short' | 'too_long' | 'too_common';
  /** Safe to show to the visitor. It never holds the password. */
  message: string;
}

let commonPasswords: Set<string> | undefined;

/**
 * What is wrong with a password that a user wants to set, or `undefined` if nothing is. A password
 * that passes is one that `hashPassword` accepts. A value that is not text counts as too short.
 */
export async function checkNewPassword(
  password: unknown,
  options: NewPasswordOptions = {},
): Promise<PasswordProblem | undefined> {
  const { minLength = DEFAULT_MIN_LENGTH, context = [] } = checkOptions<NewPasswordOptions>(
    'checkNewPassword',
    options,
    { minLength: optional(integer(1, HIGHEST_MIN_LENGTH)), context: optional(wordList) },
  );
  const typed = typeof password === 'string' ? password : '';
  if (typed !== '' && !isCredential(typed)) {
    return { code: 'too_long', message: 'That password is too long. Choose a shorter one.' };
  }
  // Counted as it is hashed, so that an accent is not a character on some keyboards only.
  if ([...typed.normalize('NFC')].length < minLength) {
    const least = `${minLength} character${minLength === 1 ? '' : 's'}`;
    return { code: 'too_short', message: `Choose a password of at least ${least}.` };
  }
  const folded = fold(typed);
  const isContext = context.some((word) => word && fold(word) === folded);
  if (isContext || isPattern(folded) || (await isListed(folded))) {
    return { code: 'too_common', message: 'That password is too easy to guess. Choose another.' };
  }
  return undefined;
}

/** The entries may come straight from a form, so one that is not text is no fault of the app's. */
function wordList(value: unknown): string[] {
  must(Array.isArray(value), "must be a list, such as ['Notes', user.name]");
  return value.filter((word) => typeof word === 'string');
}

/** By way of upper case, which is what makes `ß` and `SS` the same. */
function fold(text: string): string {
  return text.normalize('NFKC').trim().toUpperCase().toLowerCase();
}

/** The list leaves out most repeats and runs, such as `00000000`, `12341234` and `987654321`. */
function isPattern(folded: string): boolean {
  if (folded.length > LONGEST_PATTERN) return false;
  return /^(.{1,4})\1+$/su.test(folded) || RUNS.some((run) => run.includes(folded));
}

/** The list takes megabytes, so an app that never asks does not load it. */
async function isListed(folded: string): Promise<boolean> {
  const { dictionary } = await import('@zxcvbn-ts/language-common');
  commonPasswords ??= new Set(dictionary['passwords-common']);
  return commonPasswords.has(folded);
}
