import { checkOptions, integer, must, optional } from '../core/options.js';
import { isCredential } from './hash.js';

const DEFAULT_MIN_LENGTH = 8;
/** This many characters always fit into the 1,024 bytes that can be hashed. */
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
  /** Words to refuse as a password, such as the names of the site and the user. Default: none. */
  context?: readonly (string | null | undefined)[] | undefined;
}

/** Why a password should not be chosen. */
export interface PasswordProblem {
  /**
   * `too_long` means more than 1,024 bytes. `too_common` means a word in `context`, a run such as
   * `12341234`, or a password on the list of @zxcvbn-ts/language-common. Test this in your code,
   * because messages may change.
   */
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
  // Normalise first, so that an accented letter is one character on every keyboard.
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

/** Entries may come straight from a form, so those that are not strings are ignored. */
function wordList(value: unknown): string[] {
  must(Array.isArray(value), "must be a list, such as ['Notes', user.name]");
  return value.filter((word) => typeof word === 'string');
}

/** Ignores case. Going through upper case makes `ß` and `SS` the same. */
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
