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
/**
 * What is wrong with a password that a user wants to set, or `undefined` if nothing is. A password
 * that passes is one that `hashPassword` accepts. A value that is not text counts as too short.
 */
export declare function checkNewPassword(password: unknown, options?: NewPasswordOptions): Promise<PasswordProblem | undefined>;
