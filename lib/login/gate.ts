// The one way to a login. `decideLogin` says what the evidence is worth, and this file then asks
// the app: `mayEnter`, and whether the user has a second factor.
import { askApp } from '../core/deadline.js';
import { Refused } from '../core/refusals.js';
import { isSameId, type UserId } from '../core/users.js';
import { isPlainObject } from '../core/values.js';
import { handlerRequestOf, storedLoginOf, type SignInRequest } from '../hosts/index.js';
import { loginRecordOf } from '../session/login-record.js';
import { appStateFrom } from '../session/pending.js';
import { decideLogin, type Decision, type ExistingLogin } from './evidence.js';
import { hasSecondFactor } from './factors.js';
import type { ApprovedLogin, LoginRequest } from './request-login.js';
import { startSecondFactor } from './second-factor.js';
import type { SetUp } from './set-up.js';
import { isTrustedBrowser } from './trusted-browser.js';

const SHARED_ID =
  'A strategy gave something that does not look like a user, but has the ID of one who must give a ' +
  'second factor. It was refused. Have verify return the user, or an object without that ID.';

const NOT_FOUND =
  'A user was refused because findUser does not find their ID. Store a new user before they are ' +
  'signed in, and check "idOf".';

/**
 * Lets the user in, or throws `not_allowed`. If they need a second factor, it stores the unfinished
 * sign-in and throws `second_factor_required`.
 */
export async function approve(
  setUp: SetUp,
  req: SignInRequest,
  given: LoginRequest,
): Promise<ApprovedLogin> {
  const { logins, settings, layer } = setUp;
  const id = logins.looseIdOf(given.user);
  const request = layer && id !== undefined ? await layer.beforeGate(req, id, given) : given;
  const { user, evidence, isStored } = request;
  const strategy = 'method' in evidence ? evidence.method : undefined;
  const existing = existingLoginOf(setUp, req, id);
  const { providerSession } = setUp.requestLogin(req);
  const decision = decideLogin(evidence, { now: Date.now(), isStored, existing, providerSession });
  const { record, needsSession, isFresh } = decision;
  const isNew = isFresh || !existing;
  const remember =
    request.remember ?? (Boolean(record.remember) || (isNew && setUp.wantsRemembering(req)));

  // The stamp is read first. Whatever changes it from here on also ends this login.
  const isUsersProof = evidence.kind === 'proof' && setUp.hasRules && !request.mayNotBeAppUser;
  const stamp =
    record.stamp ??
    request.stamp ??
    (isStored || isUsersProof ? await logins.stampFor(user) : undefined);
  const owing = await checkLoginPolicy(setUp, req, request, decision, strategy);
  if (settings.stampOf) await request.confirm?.();

  if (owing !== undefined) {
    const login = { id: owing, stamp: stamp ?? (await logins.stampFor(user)) };
    const mayTrust = decision.secondFactor === 'asked_unless_trusted' && !request.wantsSecondFactor;
    if (!mayTrust || !isTrustedBrowser(setUp, req, login)) {
      const { returnTo, state } = request.info ?? {};
      await startSecondFactor(setUp, req, {
        userId: login.id,
        stamp: login.stamp,
        methods: strategy === undefined ? [] : [strategy],
        tie: record.tie,
        isOld: !isFresh || undefined,
        isReset: request.isReset,
        remember: remember || undefined,
        returnTo,
        state: appStateFrom(state),
      });
      setUp.emit('second_factor_required', req, { strategy, userId: owing });
      const ownPage = settings.secondFactor?.url;
      throw new Refused('second_factor_required', { ownPage, returnTo });
    }
  }
  await request.spend?.();
  if (id !== undefined) await layer?.afterGate(req, { id, record: { ...record, stamp } }, request);
  const approved = { strategy, record, remember, needsSession, isAnnounced: false };
  if (isStored || record.actor) return { ...approved, record: { ...record, stamp } };

  // The app's code runs next, and may change the stamp before it logs the user in. So the login
  // takes the stamp then, and this is the last chance to notice that another request changed it.
  if (stamp !== undefined && stamp !== (await logins.stampFor(user))) {
    throw new Refused('state_mismatch', { userId: id });
  }
  // Under accounts the app has no stamp of its own to change, so the login keeps the one it proved.
  return { ...approved, record: { ...record, stamp: layer && stamp } };
}

function existingLoginOf(
  setUp: SetUp,
  req: SignInRequest,
  id: UserId | undefined,
): ExistingLogin | undefined {
  const { session } = setUp.requestLogin(req);
  const isInSession = isSameId(id, storedLoginOf(req));
  if (session && isSameId(id, session.id)) {
    return { record: session.record, state: isInSession || session.hasEnded ? 'checked' : 'wiped' };
  }
  return isInSession ? { record: loginRecordOf(req), state: 'unchecked' } : undefined;
}

/** Throws unless the user may enter. Returns their ID if they owe a second factor. */
async function checkLoginPolicy(
  setUp: SetUp,
  req: SignInRequest,
  { user, mustExist, mayNotBeAppUser }: LoginRequest,
  decision: Decision,
  strategy: string | undefined,
): Promise<UserId | undefined> {
  const { logins, settings } = setUp;
  const asksSecondFactor = settings.secondFactor && decision.secondFactor !== 'skipped';
  if (!settings.mayEnter && !asksSecondFactor && !mustExist) return undefined;
  const id = mayNotBeAppUser ? logins.looseIdOf(user) : logins.idOf(user);
  if (id === undefined) return undefined;

  // A strategy may give a partial row, in which a missing field would look like "no second factor".
  const whole = await logins.find(id);
  if (!whole) {
    if (mayNotBeAppUser) return undefined;
    setUp.warn(NOT_FOUND);
    throw new Refused('not_allowed');
  }
  await checkMayEnter(setUp, req, { id, user: whole, strategy });
  if (!asksSecondFactor || !(await hasSecondFactor(setUp, id, whole))) return undefined;
  if (!mayNotBeAppUser || mayBePartialCopy(whole, user)) return id;
  setUp.warn(SHARED_ID);
  throw new Refused('second_factor_required');
}

/**
 * Whether `given` could be the same user with fields missing. A linked account's row can have a
 * user's ID by chance, and must not count as that user's first factor.
 */
function mayBePartialCopy(whole: object, given: object): boolean {
  const isSameKind = isPlainObject(given) || given.constructor === whole.constructor;
  return isSameKind && Object.keys(given).every((field) => field in whole);
}

export async function checkMayEnter(
  setUp: SetUp,
  req: SignInRequest,
  { id, user, strategy }: { id: UserId; user: object; strategy: string | undefined },
): Promise<void> {
  const { mayEnter } = setUp.settings;
  if (!mayEnter) return;
  const how = { strategy, req: handlerRequestOf(req) as never };
  const answer: unknown = await askApp('mayEnter', () => mayEnter(user, how));
  if (answer === true) return;
  if (answer !== false) {
    setUp.warn('mayEnter gave neither true nor false. Only true lets a user in.');
  }
  throw new Refused('not_allowed', { userId: id });
}
