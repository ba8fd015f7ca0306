// The one place that decides whether a user is let in: `mayEnter`, and then the second factor.
import { askApp } from '../core/deadline.js';
import { Refused } from '../core/refusals.js';
import { isUserId, type UserId } from '../core/users.js';
import { isPlainObject } from '../core/values.js';
import { handlerRequestOf, type SignInRequest } from '../hosts/index.js';
import type { SignInInfo } from '../http/route-options.js';
import type { LoginRecord } from '../session/login-record.js';
import { appStateFrom } from '../session/pending.js';
import { spendOn } from '../throttle/single-use.js';
import { dropPendingSignIn, startSecondFactor, type Waiting } from './second-factor.js';
import type { ApprovedLogin, SetUp } from './set-up.js';

const SHARED_ID =
  'A strategy gave something that does not look like a user, but has the ID of one who must give a ' +
  'second factor. It was refused. Have verify return the user, or an object without that ID.';

/** A user who wants to sign in, and how they were identified. */
export interface LoginRequest {
  user: object;
  /** The strategy's registered name. There is none for `req.login` and `signIn`. */
  strategy?: string | undefined;
  /** What the login will record. */
  record: LoginRecord;
  /** No second factor is asked for, even of a user who has one. */
  isExempt?: boolean | undefined;
  /** An earlier login or token identified the user, so the new login will not count as recent. */
  isOld?: boolean | undefined;
  /** The user is looked up even if no rule needs them. */
  mustExist?: boolean | undefined;
  /** The object may not be one of the app's users. If it is not, the checks are skipped. */
  mayNotBeAppUser?: boolean | undefined;
  remember?: boolean | undefined;
  info?: SignInInfo;
}

/**
 * Lets the user in, or throws `not_allowed`. If they need a second factor, it stores the unfinished
 * sign-in and throws `second_factor_required`.
 */
export async function checkLoginPolicy(
  setUp: SetUp,
  req: SignInRequest,
  request: LoginRequest,
): Promise<ApprovedLogin> {
  const { logins, settings } = setUp;
  const { user, strategy, record, remember = false, mayNotBeAppUser } = request;
  const secondFactor = request.isExempt ? undefined : settings.secondFactor;
  const hasRules = Boolean(settings.mayEnter ?? secondFactor ?? request.mustExist);
  const found = hasRules && !mayNotBeAppUser ? logins.idOf(user) : looseIdOf(setUp, user);
  const approved = { user, id: found, strategy, record, remember, isAnnounced: false };
  if (!hasRules || found === undefined) return approved;

  // A strategy may give a partial row, in which a missing field would look like "no second factor".
  const whole = await logins.find(found);
  if (!whole) {
    if (mayNotBeAppUser) return approved;
    setUp.warn(
      'A user was refused because findUser does not find their ID. Store a new user before they ' +
        'are signed in, and check "idOf".',
    );
    throw new Refused('not_allowed');
  }
  await checkMayEnter(setUp, req, whole, strategy);
  if (!secondFactor || !(await askApp('secondFactor.when', () => secondFactor.when(whole)))) {
    return approved;
  }

  if (mayNotBeAppUser && !mayBePartialCopy(whole, user)) {
    setUp.warn(SHARED_ID);
    throw new Refused('second_factor_required');
  }
  const { returnTo, state } = request.info ?? {};
  await startSecondFactor(setUp, req, {
    userId: found,
    stamp: await logins.stampFor(user),
    methods: strategy === undefined ? [] : [strategy],
    tie: record.tie,
    isOld: request.isOld || record.at === undefined || undefined,
    remember: remember || undefined,
    returnTo,
    state: appStateFrom(state),
  });
  setUp.emit('second_factor_required', req, { strategy, userId: found });
  throw new Refused('second_factor_required', { ownPage: secondFactor.url, returnTo });
}

/**
 * Lets the pending user in. `spend` uses up their second factor, and is called last, so that no
 * failure of the app's own functions costs a recovery code.
 */
export async function admitWithSecondFactor(
  setUp: SetUp,
  req: SignInRequest,
  { pending, user }: Waiting,
  strategy: string,
  spend: () => Promise<unknown>,
): Promise<ApprovedLogin> {
  await checkMayEnter(setUp, req, user, strategy);
  if (!(await spendOn(setUp.singleUse, pending, spend))) throw new Refused('state_mismatch');
  dropPendingSignIn(setUp, req);
  const { userId: id, stamp, methods, tie, isOld, remember = false } = pending;
  const record: LoginRecord = {
    [isOld ? 'since' : 'at']: Date.now(),
    stamp,
    methods: [...methods, strategy],
    secondFactor: true,
    tie,
  };
  return { user, id, strategy, record, remember, isAnnounced: false };
}

/** The ID of whatever a strategy gave, if it has one. */
export function looseIdOf({ logins }: SetUp, user: object): UserId | undefined {
  try {
    const id = logins.idIn(user);
    return isUserId(id) ? id : undefined;
  } catch {
    return undefined; // `idOf` was written for the app's users, and this may be something else.
  }
}

/**
 * Whether `given` could be the same user with fields missing. A linked account's row can have a
 * user's ID by chance, and must not count as that user's first factor.
 */
function mayBePartialCopy(whole: object, given: object): boolean {
  const isSameKind = isPlainObject(given) || given.constructor === whole.constructor;
  return isSameKind && Object.keys(given).every((field) => field in whole);
}

async function checkMayEnter(
  setUp: SetUp,
  req: SignInRequest,
  user: object,
  strategy: string | undefined,
): Promise<void> {
  const { mayEnter } = setUp.settings;
  if (!mayEnter) return;
  const how = { strategy, req: handlerRequestOf(req) as never };
  const answer: unknown = await askApp('mayEnter', () => mayEnter(user, how));
  if (answer === true) return;
  if (answer !== false)
    setUp.warn('mayEnter gave neither true nor false. Only true lets a user in.');
  throw new Refused('not_allowed', { userId: looseIdOf(setUp, user) });
}
