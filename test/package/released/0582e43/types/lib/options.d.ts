import { type Fields } from './values.js';
/**
 * Checks one option and gives the value to use. It throws an Error whose message completes the
 * sentence "option x …", and never quotes the value, which may be a secret. `all` has the other
 * options, unchecked.
 */
export type OptionCheck<T> = (value: unknown, given: boolean, all?: Fields) => T;
/** One check for each option. */
export type OptionChecks<Options> = {
    [Name in keyof Options]-?: OptionCheck<Options[Name]>;
};
/** Gives a checked, frozen copy. A missing, empty or unknown option throws and is named. */
export declare function checkOptions<Options>(owner: string, options: unknown, checks: OptionChecks<Options>): Readonly<Options>;
/** Throws, for a check: `must(value > 0, 'must be positive')`. */
export declare function must(condition: unknown, complaint: string): asserts condition;
export declare function optional<T>(check: OptionCheck<T>): OptionCheck<T | undefined>;
/** An optional option that is allowed only together with the option `other`. */
export declare function beside<T>(other: string, check: OptionCheck<T>): OptionCheck<T | undefined>;
/**
 * An option that may be left out, but may not be `undefined`. An unset environment variable must
 * not switch a protection off.
 */
export declare function protective<T>(check: OptionCheck<T>): OptionCheck<T | undefined>;
/** Text, without the spaces and line ends that `.env` files leave around it. */
export declare function text(value: unknown): string;
/** PEM with the line ends that a `.env` file has turned into `\n`. */
export declare function withLineEnds(pem: string): string;
export declare function flag(value: unknown): boolean;
export declare function callable<Fn>(value: unknown): Fn;
export declare function integer(least: number, most: number): OptionCheck<number>;
export declare function oneOf<const Choice extends string>(...choices: Choice[]): OptionCheck<Choice>;
/** A key of 32 bytes or more. */
export declare function secretKey(value: unknown): Uint8Array;
/** One key of 32 bytes or more, or a list of them, so that a key can be replaced over time. */
export declare function secretKeys(value: unknown): Uint8Array[];
/**
 * A list of who may sign in, such as domains. Each name is put in lower case and must match `form`.
 */
export declare function restriction(form: RegExp, example: string): OptionCheck<string[] | undefined>;
/** An absolute HTTP(S) URL. It is not normalised, because providers compare some URLs exactly. */
export declare function absoluteURL(value: unknown): string;
/** A URL that paths are appended to. */
export declare function baseURL(value: unknown): string;
