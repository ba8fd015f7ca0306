/**
 * Checks one option and gives the value to use. It throws an Error whose message completes the
 * sentence "option x …", and never quotes the value, which may be a secret.
 */
export type OptionCheck<T> = (value: unknown, given: boolean) => T;
/** One check for each option. */
export type OptionChecks<Options> = {
    [Name in keyof Options]-?: OptionCheck<Options[Name]>;
};
/** Gives a checked, frozen copy. A missing, empty or unknown option throws and is named. */
export declare function checkOptions<Options>(owner: string, options: unknown, checks: OptionChecks<Options>): Readonly<Options>;
/** Throws, for a check: `must(value > 0, 'must be positive')`. */
export declare function must(condition: unknown, complaint: string): asserts condition;
export declare function optional<T>(check: OptionCheck<T>): OptionCheck<T | undefined>;
/** May be left out, but not be undefined: an unset variable must not switch a protection off. */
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
/** Who may enter: names in lower case, each of the given form. */
export declare function restriction(form: RegExp, example: string): OptionCheck<string[] | undefined>;
/** An absolute HTTP(S) URL, as it was written: providers compare some of them to the letter. */
export declare function absoluteURL(value: unknown): string;
/** A URL that paths are appended to. */
export declare function baseURL(value: unknown): string;
