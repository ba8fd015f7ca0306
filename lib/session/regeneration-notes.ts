// If a request finds its session gone from the store, another request has either regenerated it or
// signed out. To tell the two apart, a request that regenerates a session and keeps another
// Passport's login leaves a note in the store. A note only lets a request keep data that it has
// already. It never gives the request anything new.
import { digestOf, sha256 } from '../core/crypto.js';
import { instanceAt, isSignInKey, sessionKeysFor } from '../core/session-keys.js';
import { compact, type Fields } from '../core/values.js';
import { readRow, save, storedIdOf, writeRow, type SignInRequest } from '../hosts/index.js';

const NOTE_MS = 60_000;
const MAX_REGENERATIONS = 5;

/** For each session key that was kept: a hash of its value if the key is ours, or else ''. */
type Summary = Record<string, string>;

interface Note {
  kept: Summary;
  /** The new session's ID, once that session is stored. */
  to?: string;
}

/**
 * Call this before regenerating the session, and call the function that it returns afterwards. Both
 * ignore store errors, so that they cannot fail a login.
 */
export async function announceRegeneration(
  req: SignInRequest,
  data: Fields,
): Promise<() => Promise<void>> {
  const id = noteIdFor(storedIdOf(req)!);
  const kept = summaryOf(data);
  const leave = (note: Note): Promise<void> => writeRow(req, id, { signinRenewal: note }, NOTE_MS);
  await leave({ kept }).catch(() => undefined);
  return () =>
    save(req)
      .then(() => leave({ kept, to: storedIdOf(req)! }))
      .catch(() => undefined);
}

/** Tells which keys of a session that is gone from the store live on under a new ID. */
export async function survivorsOfRegeneration(
  req: SignInRequest,
  session: Fields,
): Promise<(key: string) => boolean> {
  const mine = summaryOf(session);
  const standing = await summaryAfterRegenerations(req, storedIdOf(req)!);
  const isSame = (key: string): boolean => standing[key] === mine[key];
  return (key) => {
    const { login, record } = sessionKeysFor(instanceAt(key));
    // Without its record, a login's lifetime would start again.
    return isSame(key) && (key !== login || isSame(record));
  };
}

async function summaryAfterRegenerations(req: SignInRequest, goneId: string): Promise<Summary> {
  for (let id = goneId, hops = 0; hops < MAX_REGENERATIONS; hops++) {
    const note = (await readRow(req, noteIdFor(id)))?.signinRenewal as Note | undefined;
    if (note?.to === undefined) return note?.kept ?? {};
    const fresh = await readRow(req, note.to);
    if (fresh) return summaryOf(fresh);
    id = note.to;
  }
  return {};
}

function summaryOf(data: Fields): Summary {
  const entries = Object.entries(compact(data));
  return Object.fromEntries(
    entries.map(([key, value]) => [key, isSignInKey(key) ? digestOf(value) : '']),
  );
}

/** Some stores have a column of 36 characters for the ID. */
function noteIdFor(sessionId: string): string {
  return `renewed-${sha256(sessionId).slice(0, 24)}`;
}
