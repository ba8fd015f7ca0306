// One user, the actor, acts as another. The actor's own login waits inside the new one's record.
import { Refused } from '../core/refusals.js';
import { isSameId } from '../core/users.js';
import { currentUser, instanceOf, type SignInRequest } from '../hosts/index.js';
import { carryNothingPending } from '../session/carry.js';
import type { StoredLogin } from '../session/login-record.js';
import { isSessionOwner } from '../session/owner.js';
import type { Evidence } from './evidence.js';
import { hasSecondFactor } from './factors.js';
import { approve } from './gate.js';
import { dropAppData } from './log-in.js';
import type { SetUp } from './set-up.js';

/** Throws a failure unless the request's user may act as `user`. The caller then logs `user` in. */
export async function approveImpersonation(
  setUp: SetUp,
  req: SignInRequest,
  user: object,
  seconds: number,
): Promise<void> {
  setUp.checkSameOrigin(req);
  const login = sessionLoginOf(setUp, req);
  setUp.recentUserOf(req);
  const { id, record } = login;
  // A strategy may have given a partial row, in which a missing field would hide the second factor.
  const whole = await setUp.logins.find(id);
  if (!whole) throw new Refused('not_signed_in');
  if (record.actor || (!record.secondFactor && (await hasSecondFactor(setUp, id, whole)))) {
    throw new Refused('reauthentication_required', { isGuard: true });
  }
  if (isSameId(id, setUp.logins.idOf(user))) {
    throw new Refused('not_allowed', { message: 'You cannot impersonate yourself.' });
  }
  const actor = { id, record, until: Date.now() + seconds * 1000 };
  await approveSwitch(setUp, req, user, { kind: 'impersonation', actor });
}

/** Returns the actor, whom the caller then logs in, or undefined if nobody is impersonating. */
export async function approveReturn(setUp: SetUp, req: SignInRequest): Promise<object | undefined> {
  setUp.checkSameOrigin(req);
  const actor = isSessionOwner(req) ? setUp.requestLogin(req).session?.record.actor : undefined;
  if (!actor) return undefined;
  const user = await setUp.logins.find(actor.id);
  if (!user) throw new Refused('not_signed_in');
  await approveSwitch(setUp, req, user, { kind: 'end_of_impersonation', actor });
  return user;
}

async function approveSwitch(
  setUp: SetUp,
  req: SignInRequest,
  user: object,
  evidence: Evidence & { actor: StoredLogin },
): Promise<void> {
  const remember = Boolean(evidence.actor.record.remember);
  const request = { user, evidence, remember, isStored: true, mustExist: true };
  const approved = await approve(setUp, req, request);
  setUp.forgetApprovals(req);
  setUp.addCandidate(req, { user, evidence, approved: { ...approved, isAnnounced: true } });
  // What one of the two users has begun or stored must not become the other's.
  carryNothingPending(req);
  if (instanceOf(req) === undefined) dropAppData(req);
}

/** A token may have put the request's user there, and that is no login to come back to. */
function sessionLoginOf(setUp: SetUp, req: SignInRequest): StoredLogin {
  const { session } = setUp.requestLogin(req);
  if (session && isSessionOwner(req)) return session;
  const code = currentUser(req) ? 'reauthentication_required' : 'not_signed_in';
  throw new Refused(code, { isGuard: true });
}
