// Who may look at an account, and who may change it.
import { isFailure } from '../../core/errors.js';
import { Refused } from '../../core/refusals.js';
import type { UserId } from '../../core/users.js';
import { setUser, type SignInRequest } from '../../hosts/index.js';
import type { StoredLogin } from '../../session/login-record.js';
import { changeAccount, type Author, type Change } from '../flows/change.js';
import { sessionLoginOf } from '../gate/layer.js';
import type { Services } from '../gate/services.js';
import type { Account, AccountRow } from '../store/index.js';
import { refusal } from '../texts/refuse.js';
import { enter } from './enter.js';
import type { Visit } from './visit.js';

type Request = Pick<Visit, 'services' | 'req'>;

/** The signed-in user, as someone who may make a change. */
export interface Owner {
  id: UserId;
  author: Author;
}

export function requireLogin({ services, req }: Request): StoredLogin {
  const login = sessionLoginOf(services, req);
  if (login) return login;
  throw new Refused('not_signed_in', { isGuard: true });
}

/** For a change that gives nobody access, such as ending a login. Any login of their own will do. */
export function anyOwner(request: Request): Owner {
  const { id, record } = requireLogin(request);
  if (record.actor) throw refusal('not_allowed', 'failureImpersonating');
  return { id, author: { loginId: record.row!, stamp: record.stamp, mayPassSecondFactor: true } };
}

/** For the end of a change that a recent login has begun, such as a link. */
export function strongOwner(request: Request): Owner {
  const { id, author } = anyOwner(request);
  const mayPassSecondFactor = Boolean(requireLogin(request).record.secondFactor);
  return { id, author: { ...author, mayPassSecondFactor } };
}

/** For any other change. It needs a recent login, with the second factor if the account has one. */
export async function recentOwner(request: Request): Promise<Owner & { account: AccountRow }> {
  const { services, req } = request;
  const owner = strongOwner(request);
  const account = await services.store.accounts.find('id', owner.id);
  if (!account || account.stamp !== owner.author.stamp) throw new Refused('not_signed_in');
  services.setUp.recentUserOf(req, { secondFactor: account.totp !== null });
  return { ...owner, account };
}

/** Makes the change, and keeps this browser signed in under a new session ID. */
export async function makeChange(
  { services, req, caller }: Pick<Visit, 'services' | 'req' | 'caller'>,
  owner: Owner,
  ...changes: Change[]
): Promise<Account> {
  const changed = await changeAccount(services, caller, owner, ...changes);
  await stayOn(services, req, changed);
  return changed;
}

/** The change is stored by now. So if the login has ended meanwhile, the answer is still no failure. */
export async function stayOn(
  services: Services,
  req: SignInRequest,
  changed: Account,
): Promise<void> {
  try {
    await enter(services, req, changed, { kind: 'call' });
  } catch (thrown) {
    if (!isFailure(thrown)) throw thrown;
    setUser(req, null);
  }
}
