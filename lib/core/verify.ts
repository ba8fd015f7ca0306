import { withDeadline } from './deadline.js';
import { misconfigured, SignInError, toError } from './errors.js';
import { asUser } from './users.js';
import { fieldsOf, isPlainObject, textOf, type Fields } from './values.js';
import { oneTimeWarnings } from './warnings.js';

const SILENCE_MS = 30_000;
const GRACE_MS = 1000;
/** What Jest, Vitest, node:test and Sinon put on their functions. */
const MOCK_MARKS = ['mock', 'isSinonProxy'];
const FORMS =
  'It must call done(null, user). Outside /classic, it may instead declare exactly one parameter ' +
  'and return the user.';

const warn = oneTimeWarnings('verify');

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

export function checkVerify<Subject>(owner: string, verify: Verify<Subject>): Verify<Subject> {
  if (typeof verify !== 'function') {
    throw misconfigured(`${owner}: the second argument must be a verify function.`);
  }
  if (verify.length > 2) {
    throw misconfigured(
      `${owner}: verify takes (identity) or (identity, done), not ${verify.length} parameters. ` +
        "For (accessToken, refreshToken, profile, done), import from 'passport-signin/classic'.",
    );
  }
  return verify;
}

/** The user that verify answers with. Throws `not_allowed` if it refuses. */
export async function runVerify<Subject>(
  verify: Verify<Subject>,
  subject: Subject,
): Promise<Verified> {
  const [answer, given] = await withDeadline(answerOf(verify, subject), SILENCE_MS, () =>
    misconfigured(`Verify gave no answer in 30 seconds. ${FORMS}`),
  );
  const info = typeof given === 'string' ? { message: given } : fieldsOf(given);
  const user = asUser(answer, 'Verify');
  if (user) return { user, info };
  throw new SignInError('not_allowed', textOf(info.message) ?? 'This account may not sign in.');
}

/** The first answer wins, since a promise settles once. */
function answerOf<Subject>(
  verify: Verify<Subject>,
  subject: Subject,
): Promise<[user: unknown, info: unknown]> {
  return new Promise<[unknown, unknown]>((resolve, reject) => {
    const fail = (thrown: unknown): void => reject(toError(thrown));
    if (returnsItsAnswer(verify)) {
      return resolve([(verify as (it: Subject) => unknown)(subject), {}]);
    }
    // A verify that takes `done` may return a timer or a query, so that value signs nobody in.
    let isDone = false;
    const done: Done = (error, user, info) => {
      isDone = true;
      if (error) fail(error);
      else resolve([user, info]);
    };
    const complain = (): void => {
      if (isDone) return;
      // One that names `done` may only be slow to call it.
      if (verify.length > 0) warn(`It has returned an object, but has not called done. ${FORMS}`);
      else reject(misconfigured(`Verify did not call done. ${FORMS}`));
    };
    Promise.resolve(verify(subject, done)).then((returned) => {
      if (!isDone && seemsToBeAnswer(verify, returned)) setTimeout(complain, GRACE_MS).unref();
    }, fail);
  }).then(async ([user, info]) => [await user, info]); // A promise is truthy, whatever it holds.
}

/** Whether verify returns the user. `(...args) => …` has length 0 too, but it can call `done`. */
function returnsItsAnswer(verify: Verify<never>): boolean {
  if (verify.length > 0) return verify.length === 1;
  const source = Function.prototype.toString.call(verify);
  return /^[\w$\s]*\(\s*\)/.test(source) && !/\barguments\b|\[native code\]/.test(source);
}

/** Whether verify has returned something like a user, or is a test's mock function. */
function seemsToBeAnswer(verify: Verify<never>, returned: unknown): boolean {
  const isMock = verify.length === 0 && MOCK_MARKS.some((mark) => Reflect.get(verify, mark));
  return isMock || isPlainObject(returned) || 'id' in fieldsOf(returned);
}
