// Lets a running request find out that another one has signed its login out. A missing row does not
// show that, because apps delete all of a user's sessions and then sign this one in again. So a
// sign-out leaves a note, which names the login, since a session's ID changes at each renewal.
import { digestOf, randomToken } from '../core/crypto.js';
import { isUserId } from '../core/users.js';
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
import { loginRecordOf, type StoredLogin } from './login-record.js';
import { survivorsOfRegeneration } from './regeneration-notes.js';

/** Longer than any request should run. */
const NOTE_MS = 15 * 60 * 1000;

export function newLoginId(): string {
  return randomToken().slice(0, 16);
}

/**
 * The notes that a sign-out leaves: the login's own, and then its actor's. Take them before the
 * session is wiped.
 */
export function signOutNotesOf(req: SignInRequest, login = loginIn(req)): Spendable[] {
  // A sign-in that waits for its second factor has no login yet.
  if (!login) return notesAboutSession(req, 'signed out');
  const { loginId, at, since, actor } = login.record;
  const own = noteOf(req, 'signed out', loginId ?? [login.id, at ?? since]);
  return actor ? [own, ...signOutNotesOf(req, actor)] : [own];
}

/** The note that says that the session is about to be destroyed only to give its login a new ID. */
export function renewalNotesOf(req: SignInRequest): Spendable[] {
  return notesAboutSession(req, 'renewed');
}

/** Whether the login or the session that this request came with has been signed out since. */
export async function hasSessionEnded(
  req: SignInRequest,
  notes: SingleUse,
  login?: StoredLogin,
): Promise<boolean> {
  for (const note of signOutNotesOf(req, login)) if (await notes.isSpent(note)) return true;
  const [renewal] = renewalNotesOf(req);
  if (!renewal || !(await wasDestroyed(req)) || (await notes.isSpent(renewal))) return false;
  // Another Passport's login gives the session a new ID too, and that ends nothing of ours.
  const survives = await survivorsOfRegeneration(req, findSession(req)!);
  return storedLoginOf(req) === undefined || !survives(sessionKeysOf(req).login);
}

function loginIn(req: SignInRequest): StoredLogin | undefined {
  const id = storedLoginOf(req);
  return isUserId(id) ? { id, record: loginRecordOf(req) } : undefined;
}

/** There is none for a session that is new, or that lives in its cookie. */
function notesAboutSession(req: SignInRequest, what: string): Spendable[] {
  const id = findSession(req) && !isNewSession(req) && storedIdOf(req);
  return id ? [noteOf(req, what, id)] : [];
}

function noteOf(req: SignInRequest, what: string, subject: unknown): Spendable {
  return { id: digestOf([what, sessionKeysOf(req).login, subject]), expires: Date.now() + NOTE_MS };
}
