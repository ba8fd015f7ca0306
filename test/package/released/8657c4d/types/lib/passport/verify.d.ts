import { type Fields } from '../values.js';
/** Passport's callback: an error, a user, or `false` and why. */
export type Done = (error?: unknown, user?: Express.User | false | null, info?: unknown) => void;
/**
 * Turns who signed in into the app's user. With exactly one parameter it returns the user, or a
 * promise of one; otherwise it calls `done`. Nothing or `false` refuses.
 */
export type Verify<Subject> = (subject: Subject, done: Done) => unknown;
export interface Verified {
    user: object;
    info: Fields;
}
export declare function checkVerify<Subject>(owner: string, verify: Verify<Subject>): Verify<Subject>;
/** The user that verify answers with. Throws `not_allowed` if it refuses. */
export declare function runVerify<Subject>(verify: Verify<Subject>, subject: Subject): Promise<Verified>;
/** The user, or undefined for none. Throws for truthy values that would let anyone in. */
export declare function asUser<User = Express.User>(value: unknown, source: string): User | undefined;
