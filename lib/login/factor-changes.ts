// Who may add or replace a second factor.
import { askApp } from '../core/deadline.js';
import { Refused } from '../core/refusals.js';
import type { UserId } from '../core/users.js';
import type { SignInRequest } from '../hosts/index.js';
import type { SetUp } from './set-up.js';

/**
 * Throws a failure if the user has a second factor but did not use it for this login, as with a
 * strategy in `secondFactor.except`. Such a login could otherwise add a factor of its own, and pass
 * every guard with that.
 */
export async function checkMayChangeFactors(
  setUp: SetUp,
  req: SignInRequest,
  userId: UserId,
): Promise<void> {
  const { secondFactor } = setUp.settings;
  const login = setUp.loginOf(req);
  if (!secondFactor || login?.secondFactor) return;
  const user = await setUp.logins.find(userId);
  if (user && !(await askApp('secondFactor.when', () => secondFactor.when(user)))) return;
  for (const hadFactor of setUp.factors.values()) {
    if (await hadFactor(userId, login?.at ?? Date.now())) {
      throw new Refused('reauthentication_required', { isGuard: true });
    }
  }
}
