import { type Fields } from './values.js';
/** Passport's callback: an error, a user, or `false` and why. */
export type Done = (error?: unknown, user?: Express.User | false | null, info?: unknown) => void;
/**
 * Your function from whoever signed in to your own user. If it declares exactly one parameter, it
 * returns the user or a promise of one. Otherwise it calls `done`. If it gives `undefined` or
 * `false`, the sign-in fails with `not_allowed`. It has 30 seconds to answer.
 */
export type Verify<Subject> = (subject: Subject, done: Done) => unknown;
export interface Verified {
    user: object;
    info: Fields;
}
export declare function checkVerify<Subject>(owner: string, verify: Verify<Subject>): Verify<Subject>;
/** The user that verify answers with. Throws `not_allowed` if it refuses. */
export declare function runVerify<Subject>(verify: Verify<Subject>, subject: Subject): Promise<Verified>;
