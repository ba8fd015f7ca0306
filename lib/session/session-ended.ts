// Lets a running request find out that another one has signed its session out. A missing row does
// not show that, because apps delete all of a user's sessions and then sign this one in again.
import { digestOf } from '../core/crypto.js';
import {
  findSession,
  isNewSession,
  sessionKeysOf,
  storedIdOf,
  storedLoginOf,
  wasDestroyed,
  type SignInRequest,
} from '../hosts/index.js';
import type { SingleUse, Spendable } from '../throttle/single-use.js';
import { loginRecordOf } from './login-record.js';
import { survivorsOfRegeneration } from './regeneration-notes.js';

/** Longer than any request should run. */
const NOTE_MS = 15 * 60 * 1000;

/** What a sign-out marks as used. Take it before the session is wiped. */
export function signOutNoteOf(req: SignInRequest): Spendable | undefined {
  if (!findSession(req) || isNewSession(req)) return undefined;
  // A session that lives in its cookie has no ID, so its login stands for it.
  const login = storedLoginOf(req);
  const session =
    storedIdOf(req) ?? (login === undefined ? undefined : [login, loginRecordOf(req)]);
  if (session === undefined) return undefined;
  const id = digestOf(['signed out', sessionKeysOf(req).login, session]);
  return { id, expires: Date.now() + NOTE_MS };
}

/** Whether the session that this request came with has ended since. */
export async function hasSessionEnded(req: SignInRequest, singleUse: SingleUse): Promise<boolean> {
  const note = signOutNoteOf(req);
  if (!note) return false;
  if (await singleUse.isSpent(note)) return true;
  if (!(await wasDestroyed(req))) return false;
  // Another Passport's login gives the session a new ID too, and that ends nothing of ours.
  const survives = await survivorsOfRegeneration(req, findSession(req)!);
  return storedLoginOf(req) === undefined || !survives(sessionKeysOf(req).login);
}
