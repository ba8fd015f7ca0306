// Puts a login into the session. Every login comes through here, whether Passport or the app asks
// for it, so this also sends to the gate whoever has not passed it yet.
import { misconfigured, toError } from '../core/errors.js';
import { isSignInKey } from '../core/session-keys.js';
import { asUser, isSameId } from '../core/users.js';
import { compact } from '../core/values.js';
import {
  checkCookieCanBeSet,
  cookieLifetimeOf,
  entriesOf,
  requireSession,
  storedLoginOf,
  watchForWithheldCookie,
  write,
  type LoginCall,
  type SignInRequest,
} from '../hosts/index.js';
import { carryNothingPending, carryThroughLogin } from '../session/carry.js';
import { carryCookieLifetime, forgetRemembered } from '../session/cookie-lifetime.js';
import { loginRecordOf, type LoginRecord } from '../session/login-record.js';
import { keepWhenRegenerated } from '../session/regenerate.js';
import { newLoginId, renewalNotesOf, signOutNotesOf } from '../session/session-ended.js';
import type { Evidence } from './evidence.js';
import { approve } from './gate.js';
import type { Candidate } from './request-login.js';
import { dropPendingSignIn } from './second-factor.js';
import type { SetUp } from './set-up.js';
import { checkLoginStands, leaveNotes } from './standing.js';

/**
 * Checks that the user may sign in, unless a strategy's run has done so. It returns no promise if
 * there is nothing to check, so that `req.login` can stay synchronous.
 */
export function beforeLogin(
  setUp: SetUp,
  req: SignInRequest,
  user: object,
  { session, byOtherPassport }: LoginCall,
  skipSecondFactor = false,
): Promise<unknown> | undefined {
  const known = user ? setUp.candidateFor(req, user) : undefined;
  if (!user || known?.approved) return undefined;
  // A session or a token has identified the user, and nothing is to outlast the request.
  if (!session && (known?.user === user || !setUp.hasRules)) return undefined;

  const given: Evidence = known?.evidence ?? { kind: 'call' };
  const evidence = skipSecondFactor ? { ...given, isExempt: true } : given;
  const isRenewal = isSameId(setUp.logins.looseIdOf(user), storedLoginOf(req));
  return setUp.reporting(req, async () => {
    const approved = await approve(setUp, req, {
      user,
      evidence,
      confirm: known?.confirm,
      isStored: session,
      mayNotBeAppUser: byOtherPassport && !session,
      info: { returnTo: setUp.returnPathOf(req) },
    });
    approved.isAnnounced = isRenewal;
    const candidate = setUp.addCandidate(req, { user, evidence, approved });
    if (!session) announce(setUp, req, candidate);
  });
}

/** Wraps Passport's own login, `proceed`, which regenerates the session and calls the serializer. */
export async function logIn(
  setUp: SetUp,
  req: SignInRequest,
  user: object,
  proceed: () => Promise<unknown>,
): Promise<void> {
  if (!asUser(user, 'The caller of the login')) throw misconfigured('A login needs a user.');
  requireSession(req);
  checkCookieCanBeSet(req);
  const id = setUp.logins.idOf(user); // A bad ID throws here, before the old session is gone.
  await beforeLogin(setUp, req, user, { session: true });
  const candidate = setUp.candidateFor(req, user)!;
  const approved = candidate.approved!;
  const before = { id: storedLoginOf(req), ...loginRecordOf(req) };
  const isTheirs = isSameId(id, before.id);
  // Someone else's login ends this one as a sign-out does. An actor's login only waits.
  const isReplaced =
    before.id !== undefined && (!isTheirs || before.actor) && !approved.record.actor;
  const notes = isReplaced ? signOutNotesOf(req).slice(0, 1) : [];

  const store = async (): Promise<void> => {
    const { stamp = await setUp.logins.stampFor(user), loginId = newLoginId() } = approved.record;
    const isSameUser = isSameId(id, setUp.requestLogin(req).session?.id);
    if (approved.needsSession) await checkLoginStands(setUp, req, isSameUser ? stamp : undefined);
    const login = { id, record: { ...approved.record, loginId, stamp } };
    const record = await setUp.logins.open(req, login, setUp.requestLogin(req).session);
    // A new stamp also ends what a copy of the cookie may have begun, such as a link.
    if (isTheirs && stamp !== before.stamp) carryNothingPending(req);
    // Requests that renew the same login side by side must not take each other for a sign-out.
    else if (isTheirs && approved.needsSession && approved.record.loginId === before.loginId) {
      await leaveNotes(setUp, req, renewalNotesOf(req));
    }
    const remember = prepareSession(setUp, req, approved.remember);
    approved.record = compact({ ...record, remember });
    await proceed();
  };
  await setUp.reporting(req, store, approved.strategy).catch((thrown: unknown) => {
    setUp.forgetApprovals(req);
    throw toError(thrown);
  });

  await leaveNotes(setUp, req, notes);
  // If the app logs this user in once more, it may have changed their stamp.
  if (!approved.record.actor) approved.record = { ...approved.record, stamp: undefined };
  if (before.actor && !approved.record.actor) {
    setUp.emit('impersonation_ended', req, {
      userId: before.id as never,
      actorId: before.actor.id,
    });
  }
  announce(setUp, req, candidate);
}

/** Tells `onEvent` of the sign-in, once. */
export function announce(setUp: SetUp, req: SignInRequest, { id, approved }: Candidate): void {
  if (!approved || approved.isAnnounced) return;
  approved.isAnnounced = true;
  setUp.emit('signed_in', req, { strategy: approved.strategy, userId: id });
}

/** Has the next login keep the app's own data in the session. */
export function keepAppData(req: SignInRequest): void {
  keepWhenRegenerated(req, { keep: isAppKey, unsaved: true });
}

/** Has the next login drop the app's own data, which some session middleware would keep. */
export function dropAppData(req: SignInRequest): void {
  keepWhenRegenerated(req, {
    keep: () => false,
    after(fresh) {
      for (const [key] of entriesOf(fresh)) if (isAppKey(key)) write(fresh, key, undefined);
    },
  });
}

function isAppKey(key: string): boolean {
  return key !== 'cookie' && !isSignInKey(key);
}

/** Chooses what to keep when the login regenerates the session. Returns the record's `remember`. */
function prepareSession(
  setUp: SetUp,
  req: SignInRequest,
  remember: boolean,
): LoginRecord['remember'] {
  const { rememberFor } = setUp.settings;
  const before = loginRecordOf(req).remember;
  dropPendingSignIn(setUp, req);
  forgetRemembered(req);
  carryThroughLogin(req);
  watchForWithheldCookie(req, setUp.warn);
  if (!remember || !rememberFor) return undefined;
  carryCookieLifetime(req, rememberFor * 1000);
  return before ?? compact({ usual: cookieLifetimeOf(req) });
}
