// A request may take seconds, and its login may end meanwhile. So whatever gives that login more
// life or more ways in asks again, just before it writes.
import { toError } from '../core/errors.js';
import { Refused } from '../core/refusals.js';
import {
  currentUser,
  findSession,
  livesInCookie,
  requireSession,
  save,
  sendNoSessionCookie,
  sessionKeysOf,
  storedLoginOf,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import { loginRecordOf, type StoredLogin } from '../session/login-record.js';
import { isSessionOwner } from '../session/owner.js';
import { regenerateKeeping } from '../session/regenerate.js';
import { hasSessionEnded } from '../session/session-ended.js';
import type { Spendable } from '../throttle/single-use.js';
import { withNewFactor } from './evidence.js';
import type { SetUp } from './set-up.js';

/**
 * Throws `not_signed_in` if the session that the request came with has been signed out, or its
 * login has ended in another way. `newStamp` is a stamp that this request may have stored itself.
 */
export async function checkLoginStands(
  setUp: SetUp,
  req: SignInRequest,
  newStamp?: string,
): Promise<void> {
  const { session } = setUp.requestLogin(req);
  const hasEnded =
    session?.hasEnded ||
    (session && !(await setUp.logins.userOf(req, session, newStamp))) ||
    (await isSignedOut(setUp, req, session));
  if (!hasEnded) return;
  sendNoLoginBack(req);
  throw new Refused('not_signed_in', { userId: session?.id });
}

/**
 * Leaves notes for the requests that are running, and returns whether all were new. It never
 * rejects, since a sign-out must work without them.
 */
export async function leaveNotes(
  setUp: SetUp,
  req: SignInRequest,
  notes: Spendable[],
): Promise<boolean> {
  try {
    return (await Promise.all(notes.map(async (it) => setUp.notes.spend(it)))).every(Boolean);
  } catch (thrown) {
    setUp.report(req, toError(thrown));
    return false;
  }
}

/** Notes in the request's login that its user has just added a factor. See `withNewFactor`. */
export async function noteNewFactor(
  setUp: SetUp,
  req: SignInRequest,
  method: string,
  isGiven: boolean,
): Promise<void> {
  const approved = setUp.candidateFor(req, currentUser(req)!)?.approved;
  if (approved) approved.record = withNewFactor(approved.record, method, isGiven);
  const { session } = setUp.requestLogin(req);
  if (!session || !isSessionOwner(req)) return;
  session.record = withNewFactor(loginRecordOf(req), method, isGiven);

  session.hasEnded = await isSignedOut(setUp, req);
  // A copy of the cookie from before must not gain the second factor too.
  if (isGiven && !session.hasEnded) await regenerateKeeping(req, () => true);
  session.hasEnded ||= storedLoginOf(req) === undefined;
  if (session.hasEnded) return sendNoLoginBack(req);
  write(requireSession(req), sessionKeysOf(req).record, session.record);
  await save(req);
}

/** A session that lives in its cookie is sent again if anything in it changes, so it loses the login. */
function sendNoLoginBack(req: SignInRequest): void {
  const session = findSession(req);
  if (!session || !livesInCookie(req)) return sendNoSessionCookie(req);
  const { login, record } = sessionKeysOf(req);
  for (const key of [login, record]) write(session, key, undefined);
}

/** A login that has a row ends with that row, so its session need not be asked. */
async function isSignedOut(
  setUp: SetUp,
  req: SignInRequest,
  login?: StoredLogin,
): Promise<boolean> {
  const hasRow = setUp.requestLogin(req).session?.record.row !== undefined;
  return !hasRow && hasSessionEnded(req, setUp.notes, login);
}
