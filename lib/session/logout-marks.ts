// A session store cannot be searched for the logins that a provider has ended. So a back-channel
// logout writes a row with its time, called a mark. Each login that came from such a provider looks
// for its marks at every request.
import { sha256 } from '../core/crypto.js';
import { misconfigured } from '../core/errors.js';
import { hasStore, readRow, writeRow, type SignInRequest } from '../hosts/index.js';
import type { ProviderSession } from '../oauth/logout-token.js';

const HOUR_MS = 60 * 60 * 1000;
const NOTE_MS = 60_000;

/**
 * The notes of `markLogout` are grouped into periods of 1, 8 and 64 seconds. Reading the next eight
 * periods of each size finds a logout that is up to 512 seconds newer.
 */
const NOTE_SPANS = [1, 8, 64];
const SPANS_AHEAD = [1, 2, 3, 4, 5, 6, 7, 8];

/** Names the provider's session that a login came from. Stored sessions have this format. */
export interface ProviderSessionRef extends ProviderSession {
  /**
   * The login ends by this time (epoch milliseconds), so it cannot outlive a mark even if the app
   * raises `lifetime`.
   */
  until: number;
}

/** `lifetime` is in seconds. The extra hour covers the wait for a second factor. */
export function refTo(session: ProviderSession, lifetime: number): ProviderSessionRef {
  return { ...session, until: Date.now() + lifetime * 1000 + HOUR_MS };
}

export function checkHasStore(req: SignInRequest): void {
  if (hasStore(req)) return;
  throw misconfigured(
    'The option "backchannelLogout" needs a session store on the server, and this request has ' +
      'none. Put the session middleware before this route, and give it a store: a session that ' +
      'lives in a cookie cannot be ended from outside.',
  );
}

/** Whether the provider has ended the login. A logout in the second of the sign-in counts. */
export async function isLoggedOut(req: SignInRequest, tie: ProviderSessionRef): Promise<boolean> {
  checkHasStore(req);
  if (Date.now() >= tie.until) return true;
  const names = [tie.sid ?? withoutSid(tie.sub), tie.sub].filter((name) => name !== undefined);
  return (await latestIn(req, names)) >= tie.issued;
}

/** Ends the logins of that `sid`, or else of that `sub`, whose ID tokens are no newer than `issued`. */
export async function markLogout(
  req: SignInRequest,
  { sid, sub, issued }: ProviderSession,
  lifetime: number,
): Promise<void> {
  const names = (sid ? [sid, withoutSid(sub)] : [sub]).filter((name) => name !== undefined);
  await Promise.all(names.map((name) => mark(req, name, issued, lifetime)));
}

/** Names a user's logins whose ID tokens had no `sid`. Any session that ends could be theirs. */
function withoutSid(sub: string | undefined): string | undefined {
  return sub && `${sub} without sid`;
}

/**
 * Stores have no conditional write, so a slow server could put an older mark over a newer one. Each
 * logout therefore leaves short-lived notes first, where no much older logout writes. After writing
 * its mark it looks for the notes of a newer logout, and puts that one's mark back.
 */
async function mark(
  req: SignInRequest,
  name: string,
  issued: number,
  lifetime: number,
): Promise<void> {
  if ((await latestIn(req, [name])) >= issued) return;
  await Promise.all(notesFor(name, issued, [0]).map((note) => put(req, note, issued, NOTE_MS)));

  let [written, latest] = [-Infinity, issued];
  while (latest > written) {
    written = latest;
    await put(req, name, written, lifetime * 1000 + 24 * HOUR_MS);
    latest = await latestIn(req, notesFor(name, written, SPANS_AHEAD));
  }
  if ((await latestIn(req, [name])) === -Infinity) {
    throw misconfigured('The session store took the record of a logout, but did not keep it.');
  }
}

function notesFor(name: string, time: number, offsets: number[]): string[] {
  return NOTE_SPANS.flatMap((span) =>
    offsets.map((offset) => `${name} ${span} ${Math.floor(time / span) + offset}`),
  );
}

/** The latest time in these marks or notes, or -Infinity if there are none. */
async function latestIn(req: SignInRequest, names: string[]): Promise<number> {
  const rows = await Promise.all(names.map((name) => readRow(req, idOf(name))));
  return Math.max(...rows.map((row) => row?.signinLogout).filter((it) => typeof it === 'number'));
}

function put(req: SignInRequest, name: string, time: number, ms: number): Promise<void> {
  return writeRow(req, idOf(name), { signinLogout: time }, ms);
}

/** Some stores have a column of 36 characters for the ID. */
function idOf(name: string): string {
  return `signin-logout-${sha256(name).slice(0, 22)}`;
}
