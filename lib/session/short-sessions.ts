// Anyone can start a sign-in or sign out, as often as they like. Neither may leave a row in the
// store for a login's whole lifetime.
import { PENDING_NAMES, sessionKeysFor } from '../core/session-keys.js';
import { compact, fieldsOf, isPlainObject, type Fields } from '../core/values.js';
import { RequestSlot, ruleWrites, storedIdOf, type SignInRequest } from '../hosts/index.js';

/** Allows for the clocks of other servers, and for a request that is still running. */
const MARGIN_MS = 60_000;
const PENDING_KEYS = PENDING_NAMES.map((name) => sessionKeysFor(undefined)[name]);

const hasRule = new RequestSlot<true>();

/** If this request stores a session that holds only unfinished sign-ins, it expires with them. */
export function expireWithPending(req: SignInRequest): void {
  if (hasRule.get(req)) return;
  hasRule.set(req, true);
  ruleWrites(req, (_id, session) => {
    const data = dataIn(session);
    // An isolated Passport's keys end in a colon and its name.
    if (!data.every(([key]) => PENDING_KEYS.includes(key.split(':')[0]!))) return undefined;
    const expiries = data
      .flatMap(([, list]) => list)
      .map((it) => Number(fieldsOf(it).expires) || 0);
    return Math.max(Date.now(), ...expiries) + MARGIN_MS;
  });
}

/**
 * Call it before a sign-out. The new session is then stored only if something is put in it. The
 * browser still gets its cookie, so that it no longer has the old one.
 */
export function storeNoEmptySession(req: SignInRequest): void {
  expireWithPending(req);
  const stored = new Set([storedIdOf(req)]);
  ruleWrites(req, (id, session) => {
    if (!stored.has(id) && dataIn(session).length === 0) return false;
    stored.add(id);
    return undefined;
  });
}

/** Passport and connect-flash leave empty objects behind, which are not data. */
function dataIn({ cookie: _cookie, ...data }: Fields): [string, unknown][] {
  return Object.entries(compact(data)).filter(
    ([, value]) => !isPlainObject(value) || Object.keys(compact(value)).length > 0,
  );
}
