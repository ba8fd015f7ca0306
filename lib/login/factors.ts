// Who has a second factor, and who may add or replace one.
import { askApp } from '../core/deadline.js';
import { Refused } from '../core/refusals.js';
import type { UserId } from '../core/users.js';
import type { SignInRequest } from '../hosts/index.js';
import type { SetUp } from './set-up.js';

const UNDEFINED_ANSWER =
  'secondFactor.when gave undefined for a user who has an authenticator app or a passkey. Check ' +
  'that findUser returns the field that it reads. It must give false for a user who needs no ' +
  'second factor, and until it does, everyone with an authenticator app is asked for a code.';

const IGNORED_FACTOR =
  'A user who has an authenticator app was not asked for a code, because secondFactor.when said ' +
  'no. If you did not mean that, check that findUser returns the field that it reads.';

/**
 * Whether the user must give a second factor. `when` decides, but it is compared with what the
 * factors have stored, since a column that `findUser` leaves out would switch them off.
 */
export async function hasSecondFactor(setUp: SetUp, id: UserId, user: object): Promise<boolean> {
  const { secondFactor } = setUp.settings;
  if (!secondFactor) return false;
  const answer = await askApp('secondFactor.when', () => secondFactor.when(user));
  if (answer) return true;

  const isUnsure = answer === undefined;
  for (const { had, isOnlySecond } of setUp.factors.values()) {
    if (!(isOnlySecond || isUnsure) || !(await had(id, Infinity))) continue;
    setUp.warn(isUnsure ? UNDEFINED_ANSWER : IGNORED_FACTOR);
    if (isOnlySecond && isUnsure) return true;
  }
  return false;
}

/**
 * Throws a failure if the user has a second factor but did not use it for this login, as in a
 * trusted browser. Such a login could otherwise add a factor of its own, and pass every guard with
 * that.
 */
export async function checkMayChangeFactors(
  setUp: SetUp,
  req: SignInRequest,
  id: UserId,
): Promise<void> {
  const login = setUp.loginOf(req);
  if (!setUp.settings.secondFactor || login?.secondFactor) return;
  const user = await setUp.logins.find(id);
  if (user && !(await hasSecondFactor(setUp, id, user))) return;
  // A login that has added a passkey may add another. For any other login, new ones count too.
  const before = (login?.addedFactor && login.at) || Infinity;
  for (const { had } of setUp.factors.values()) {
    if (await had(id, before)) throw new Refused('reauthentication_required', { isGuard: true });
  }
}
