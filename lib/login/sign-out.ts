import { checkOptions, flag, optional } from '../core/options.js';
import { PENDING_NAMES } from '../core/session-keys.js';
import { isUserId } from '../core/users.js';
import {
  findSession,
  sessionKeysOf,
  storedLoginOf,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import { forgetRemembered } from '../session/cookie-lifetime.js';
import { endLogin } from '../session/end-login.js';
import { loginRecordOf } from '../session/login-record.js';
import { clearSealedCookies } from '../session/sealed-cookies.js';
import { newLoginId, signOutNotesOf } from '../session/session-ended.js';
import { storeNoEmptySession } from '../session/short-sessions.js';
import { mainSetUpOf } from './main-passport.js';
import { dropPendingSignIn } from './second-factor.js';
import type { SetUp } from './set-up.js';
import { leaveNotes } from './standing.js';

/** The options of `signOut`. */
export interface SignOutOptions {
  /**
   * Ends the logins of all Passports in the session, including isolated ones. Use it in place of
   * two sign-outs, which can undo each other if they run at the same instant. Default: false.
   */
  all?: boolean | undefined;
}

/**
 * Ends the login and any sign-in that is under way, and gives the browser a new session. It is
 * harmless to call it twice. On Koa, give it the context.
 */
export function signOut(req: SignInRequest, options: SignOutOptions = {}): Promise<void> {
  return signOutWith(mainSetUpOf(req), req, options);
}

export async function signOutWith(
  setUp: SetUp | undefined,
  req: SignInRequest,
  options: SignOutOptions,
): Promise<void> {
  const { all } = checkOptions<SignOutOptions>('signOut', options, { all: optional(flag) });
  const end = (): Promise<void> => endLogin(req, all);
  await (setUp ? logOut(setUp, req, end) : end());
}

/** Wraps whatever ends the login: `signOut`, or Passport's own logout. */
export async function logOut(
  setUp: SetUp,
  req: SignInRequest,
  proceed: () => Promise<unknown>,
): Promise<void> {
  const userId = storedLoginOf(req);
  const actorId = loginRecordOf(req).actor?.id;
  const pending = dropPendingSignIn(setUp, req);
  setUp.forgetApprovals(req);
  // A login that a new stamp has ended counts too, since the request that changed it may renew it.
  const { ended } = setUp.requestLogin(req);
  const stored = isUserId(userId) ? { id: userId, record: loginRecordOf(req) } : ended;
  const noting = leaveNotes(setUp, req, stored || pending ? signOutNotesOf(req, stored) : []);
  // The browser is signed out even if the login's row cannot be removed, and the caller is told.
  try {
    await setUp.logins.close(req, stored);
  } finally {
    await proceed();
  }
  const isFirst = await noting;
  if (pending) await setUp.singleUse.spend(pending);
  if (!isUserId(userId)) return;
  // This request may sign the user in again, unless another had signed them out before it did.
  const { session } = setUp.requestLogin(req);
  if (session && isFirst) session.record = { ...session.record, loginId: newLoginId() };
  if (actorId !== undefined) setUp.emit('impersonation_ended', req, { userId, actorId });
  setUp.emit('signed_out', req, { userId, actorId });
}

/**
 * Removes our session keys. Passport's logout would leave them under `keepSessionInfo`, or with
 * session middleware that keeps its data.
 */
export function tidyBeforeLogOut(req: SignInRequest): void {
  const session = findSession(req);
  if (!session) return clearSealedCookies(req);
  storeNoEmptySession(req);
  forgetRemembered(req);
  const keys = sessionKeysOf(req);
  // Wherever another package's `state` survives, so must our note of who started that link.
  const names = PENDING_NAMES.filter((name) => name !== 'detours');
  for (const name of ['record', ...names] as const) write(session, keys[name], undefined);
}
