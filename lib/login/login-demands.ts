// What a route can demand of a login.
import { Refused } from '../core/refusals.js';
import { currentUser, type SignInRequest } from '../hosts/index.js';
import { isRecent, type LoginRecord } from '../session/login-record.js';

export interface LoginDemands {
  maxAge?: number | undefined;
  secondFactor?: boolean | undefined;
}

/**
 * Returns the request's user. Throws a failure if there is none, or their login is too old or weak.
 */
export function checkLogin(
  req: SignInRequest,
  login: LoginRecord | undefined,
  { maxAge, secondFactor }: LoginDemands,
): Express.User {
  const user = currentUser(req);
  if (!user) throw new Refused('not_signed_in', { isGuard: true });
  if (isRecent(login?.at, maxAge) && (!secondFactor || login?.secondFactor)) return user;
  const lacksSecondFactor = secondFactor && !login?.secondFactor;
  throw new Refused('reauthentication_required', { isGuard: true, lacksSecondFactor });
}
