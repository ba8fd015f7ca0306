import { misconfigured, SignInError } from './errors.js';
import { isURL } from './urls.js';
import { compact, isFields, type Fields } from './values.js';

/**
 * Checks one option and gives the value to use. It throws an Error whose message completes the
 * sentence "option x …", and never quotes the value, which may be a secret. `all` has the other
 * options, unchecked.
 */
export type OptionCheck<T> = (value: unknown, given: boolean, all?: Fields) => T;

/** One check for each option. */
export type OptionChecks<Options> = { [Name in keyof Options]-?: OptionCheck<Options[Name]> };

/** Gives a checked, frozen copy. A missing, empty or unknown option throws and is named. */
export function checkOptions<Options>(
  owner: string,
  options: unknown,
  checks: OptionChecks<Options>,
): Readonly<Options> {
  if (!isFields(options)) throw misconfigured(`${owner}: the options must be an object.`);
  const known = Object.keys(checks);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw misconfigured(`${owner}: there is no option "${unknown}". ${suggest(unknown, known)}`);
  }
  const checked = Object.entries<OptionCheck<unknown>>(checks).map(([name, check]) => {
    try {
      return [name, check(options[name], name in options, options)];
    } catch (error) {
      if (error instanceof SignInError) throw error;
      throw misconfigured(`${owner}: option "${name}" ${(error as Error).message}.`);
    }
  });
  return Object.freeze(compact(Object.fromEntries(checked) as object)) as Options;
}

function suggest(name: string, known: string[]): string {
  const letters = (word: string): string => word.toLowerCase().replace(/[_-]|s$/g, '');
  const meant = known.find((candidate) => letters(candidate) === letters(name));
  return meant ? `Did you mean "${meant}"?` : `The options are: ${known.join(', ')}.`;
}

/** Throws, for a check: `must(value > 0, 'must be positive')`. */
export function must(condition: unknown, complaint: string): asserts condition {
  if (!condition) throw new Error(complaint);
}

export function optional<T>(check: OptionCheck<T>): OptionCheck<T | undefined> {
  return (value, given, all) => (value === undefined ? undefined : check(value, given, all));
}

/** An optional option that is allowed only together with the option `other`. */
export function beside<T>(other: string, check: OptionCheck<T>): OptionCheck<T | undefined> {
  return optional((value, given, all) => {
    must(all?.[other] !== undefined, `needs the option "${other}"`);
    return check(value, given, all);
  });
}

/**
 * An option that may be left out, but may not be `undefined`. An unset environment variable must
 * not switch a protection off.
 */
export function protective<T>(check: OptionCheck<T>): OptionCheck<T | undefined> {
  return (value, given, all) => {
    if (!given) return undefined;
    must(value !== undefined, 'is undefined: give it a value, or leave it out on purpose');
    return check(value, given, all);
  };
}

/** Text, without the spaces and line ends that `.env` files leave around it. */
export function text(value: unknown): string {
  must(value !== undefined, 'is missing');
  must(typeof value === 'string', 'must be a string');
  must(value.trim() !== '', 'is empty');
  return value.trim();
}

export function flag(value: unknown): boolean {
  must(typeof value === 'boolean', 'must be true or false');
  return value;
}

export function callable<Fn>(value: unknown): Fn {
  must(value !== undefined, 'is missing');
  must(typeof value === 'function', 'must be a function');
  return value as Fn;
}

export function integer(least: number, most: number): OptionCheck<number> {
  return (value) => {
    must(
      typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most,
      `must be a whole number from ${least} to ${most}`,
    );
    return value;
  };
}

export function oneOf<const Choice extends string>(...choices: Choice[]): OptionCheck<Choice> {
  return (value) => {
    must(choices.includes(value as Choice), `must be one of: ${choices.join(', ')}`);
    return value as Choice;
  };
}

/** A key of 32 bytes or more. */
export function secretKey(value: unknown): Uint8Array {
  const bytes = value instanceof Uint8Array ? Buffer.from(value) : Buffer.from(text(value));
  must(bytes.length >= 32, 'must have at least 32 bytes');
  return bytes;
}

/** One key of 32 bytes or more, or a list of them, so that a key can be replaced over time. */
export function secretKeys(value: unknown): Uint8Array[] {
  const list: unknown[] = Array.isArray(value) ? Array.from(value) : [value];
  must(list.length > 0, 'is an empty list');
  return list.map(secretKey);
}

/**
 * A list of who may sign in, such as domains. Each name is put in lower case and must match `form`.
 */
export function restriction(form: RegExp, example: string): OptionCheck<string[] | undefined> {
  return protective((value) => {
    must(Array.isArray(value), `must be a list, such as ['${example}']`);
    must(value.length > 0, 'is an empty list: name who may enter, or leave the option out');
    return Array.from(value, (entry: unknown) => {
      const name = typeof entry === 'string' ? entry.trim().toLowerCase() : '';
      must(form.test(name), `must hold only names like '${example}'`);
      return name;
    });
  });
}

/** An absolute HTTP(S) URL. It is not normalised, because providers compare some URLs exactly. */
export function absoluteURL(value: unknown): string {
  const written = text(value);
  must(
    /^https?:\/\/[^\s/\\]\S*$/i.test(written) && isURL(written),
    'must be an absolute URL, such as https://app.example/path, ' +
      'since the host and protocol of a request cannot be trusted to complete it',
  );
  const { username, password } = new URL(written);
  must(!username && !password && !written.includes('#'), 'must have no credentials or fragment');
  return written;
}

/** A URL that paths are appended to. */
export function baseURL(value: unknown): string {
  const written = absoluteURL(value);
  must(!written.includes('?'), 'must have no query');
  const { origin, pathname } = new URL(written);
  return origin + pathname.replace(/\/+$/, '');
}
