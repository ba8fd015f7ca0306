// A sign-in that has passed its first factor, and waits for the second.
import { randomToken } from '../core/crypto.js';
import { Refused } from '../core/refusals.js';
import type { UserId } from '../core/users.js';
import {
  checkCookieCanBeSet,
  findSession,
  sessionKeysOf,
  watchForWithheldCookie,
  type SignInRequest,
} from '../hosts/index.js';
import { isLoggedOut } from '../session/logout-marks.js';
import type { Pending, PendingKind } from '../session/pending.js';
import { regenerateKeeping } from '../session/regenerate.js';
import { spendOn, type Spendable } from '../throttle/single-use.js';
import type { FirstStep } from './evidence.js';
import type { SetUp } from './set-up.js';
import { trustIfAsked } from './trusted-browser.js';

const SECOND_FACTOR: PendingKind = { name: 'secondFactor', limit: 1, bytes: 3900 };
const PENDING_MS = 10 * 60 * 1000;

export interface PendingSignIn extends Pending, Spendable, FirstStep {
  userId: UserId;
  isReset?: true | undefined;
  remember?: boolean | undefined;
  state?: unknown;
}

/** A sign-in that can still be finished, with its user as `findUser` returns them now. */
export interface Waiting {
  pending: PendingSignIn;
  user: object;
}

export async function startSecondFactor(
  setUp: SetUp,
  req: SignInRequest,
  details: Omit<PendingSignIn, 'id' | 'expires'>,
): Promise<void> {
  const list = setUp.pending<PendingSignIn>(req, SECOND_FACTOR);
  if (findSession(req)) {
    checkCookieCanBeSet(req);
    watchForWithheldCookie(req, setUp.warn);
    // The session gets a new ID, so that someone who planted the old one cannot try codes.
    await regenerateKeeping(req, (key) => key !== sessionKeysOf(req).secondFactor);
  }
  const id = randomToken().slice(0, 32);
  await list.add({ ...details, id, expires: Date.now() + PENDING_MS }).save();
}

/**
 * The sign-in that waits for a second factor. There is none if it has expired or was used, if its
 * provider has signed the user out, or if the user's stamp has changed.
 */
export async function getPendingSecondFactor(
  setUp: SetUp,
  req: SignInRequest,
): Promise<Waiting | undefined> {
  const pending = pendingSignInOf(setUp, req);
  if (!pending || (await setUp.singleUse.isSpent(pending))) return undefined;
  if (pending.tie && (await isLoggedOut(req, pending.tie))) return undefined;
  const user = await setUp.logins.find(pending.userId);
  return user && pending.stamp === (await setUp.logins.stampFor(user))
    ? { pending, user }
    : undefined;
}

/** Uses up the second factor and its pending sign-in, so that a copied cookie cannot finish it too. */
export async function spendSecondFactor(
  setUp: SetUp,
  req: SignInRequest,
  pending: PendingSignIn,
  spend: () => Promise<unknown>,
): Promise<void> {
  if (!(await spendOn(setUp.singleUse, pending, spend))) throw new Refused('state_mismatch');
  dropPendingSignIn(setUp, req);
  trustIfAsked(setUp, req, { id: pending.userId, stamp: pending.stamp });
}

/** Takes the pending sign-in out of the session or its cookie. A copy of either could still have it. */
export function dropPendingSignIn(setUp: SetUp, req: SignInRequest): PendingSignIn | undefined {
  const pending = pendingSignInOf(setUp, req);
  if (pending) setUp.pending(req, SECOND_FACTOR).remove();
  return pending;
}

function pendingSignInOf(setUp: SetUp, req: SignInRequest): PendingSignIn | undefined {
  if (!setUp.canKeepPending(req)) return undefined;
  return setUp.pending<PendingSignIn>(req, SECOND_FACTOR).live()[0];
}
