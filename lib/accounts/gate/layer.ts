// What accounts add to the gate. It holds for every strategy and every call, also on the app's own
// routes.
import { Refused } from '../../core/refusals.js';
import { isSameId, type UserId } from '../../core/users.js';
import { RequestSlot, type SignInRequest } from '../../hosts/index.js';
import type { LoginRequest } from '../../login/request-login.js';
import type { StoredLogin } from '../../session/login-record.js';
import { isSessionOwner } from '../../session/owner.js';
import { changeAccount, checkStamp } from '../flows/change.js';
import { identityAdded } from '../flows/identities.js';
import type { Account } from '../store/index.js';
import { callerOf, type Services } from './services.js';
import {
  dropStep,
  findStep,
  nextStep,
  spendStep,
  startStep,
  type Bound,
  type LinkStep,
} from './steps.js';

const TOKEN_IS_NO_LOGIN =
  'A login was refused because the request came with an API key or an access token. A session ' +
  'would have every scope, and would outlive the token.';

/** The account that `verify` found in this request. Its result has no place for the stamp. */
export const verifiedAccounts = new RequestSlot<Bound>();

/** The browser's own login. A token may have put a user on the request, and that is none. */
export function sessionLoginOf({ setUp }: Services, req: SignInRequest): StoredLogin | undefined {
  return isSessionOwner(req) ? setUp.requestLogin(req).session : undefined;
}

/** A signed-in browser stays one person's. With no `id`, the user would be a new one. */
export function checkSameUser(services: Services, req: SignInRequest, id?: UserId): void {
  const login = sessionLoginOf(services, req);
  if (login && !isSameId(login.id, id)) throw new Refused('wrong_user', { userId: login.id });
}

/** The app's own tokens know nothing of accounts, so a block or a deletion is noticed here. */
export async function checkTokenUser({ store }: Services, id: UserId): Promise<void> {
  const account = await store.accounts.find('id', id);
  if (!account || account.blockedAt !== null) throw new Refused('not_allowed', { userId: id });
}

export async function beforeGate(
  services: Services,
  req: SignInRequest,
  id: UserId,
  request: LoginRequest,
): Promise<LoginRequest> {
  const account = await services.store.accounts.find('id', id);
  // The gate then refuses them, even on a route that asks nothing else, as for a token in `except`.
  if (!account) return { ...request, mustExist: true };
  if (account.blockedAt !== null) throw new Refused('not_allowed', { userId: id });

  const { evidence } = request;
  if (evidence.kind !== 'proof') {
    // Only a change of ours can give a login a newer stamp, and that says so.
    const { session, hasScopedToken } = services.setUp.requestLogin(req);
    const own = session?.record.row !== undefined && isSameId(session.id, id) ? session : undefined;
    if (hasScopedToken && !own) {
      services.warn(TOKEN_IS_NO_LOGIN);
      throw new Refused('not_allowed', { userId: id });
    }
    return { ...request, stamp: request.stamp ?? own?.record.stamp };
  }
  const verified = verifiedAccounts.get(req);
  const stamp = request.stamp ?? (isSameId(verified?.id, id) ? verified!.stamp : account.stamp);
  const link = request.isStored ? await beginLogin(services, req, id) : undefined;
  if (!link && !request.isReset) return { ...request, stamp };
  // Both give lasting access, so neither a trusted browser nor `except` spares the second factor.
  return {
    ...request,
    stamp,
    evidence: { ...evidence, isExempt: false },
    wantsSecondFactor: true,
    remember: link?.remember || request.remember,
  };
}

/** A first factor takes the place of the browser's step. Gives the link that waits for this user. */
async function beginLogin(
  services: Services,
  req: SignInRequest,
  id: UserId,
): Promise<LinkStep | undefined> {
  checkSameUser(services, req, id);
  await dropStep(services, req);
  const link = await findStep(services, req, 'link');
  return link?.accounts.some((it) => isSameId(it.id, id)) ? link : undefined;
}

export async function afterGate(
  services: Services,
  req: SignInRequest,
  { id, record }: StoredLogin,
  { evidence, isStored, isReset, remember = false, info }: LoginRequest,
): Promise<void> {
  const account = { id, stamp: record.stamp! };
  if (isReset) {
    const { methods = [] } = record;
    const returnTo = info?.returnTo;
    await startStep(services, req, { name: 'new_password', account, methods, returnTo, remember });
    throw nextStep(services, 'new_password');
  }
  const isProved = evidence.kind === 'proof' || evidence.kind === 'second_factor';
  if (isProved && isStored) await linkHeld(services, req, account);
}

/**
 * Links the identity that this browser holds, if it waits for this account. `earlierStamp` is the
 * one that the account had before this browser reset its password.
 */
export async function linkHeld(
  services: Services,
  req: SignInRequest,
  { id, stamp }: Bound,

  earlierStamp = stamp,
): Promise<void> {
  const link = await findStep(services, req, 'link');
  if (!link?.accounts.some((it) => isSameId(it.id, id) && it.stamp === earlierStamp)) return;
  await spendStep(services, req, link);
  const added = identityAdded(services, link.identity);
  const apply = (account: Account): Account => {
    checkStamp(account, stamp);
    return added.apply(account);
  };
  await changeAccount(services, callerOf(services, req), { id }, { ...added, apply });
  services.setUp.emit('linked', req, { strategy: link.identity.provider, userId: id });
}
