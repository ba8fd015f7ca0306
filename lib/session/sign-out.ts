import {
  currentUser,
  entriesOf,
  findSession,
  instanceOf,
  isNewSession,
  save,
  sessionKeysOf,
  setUser,
  type SignInRequest,
} from '../hosts/index.js';
import { checkOptions, flag, optional } from '../options.js';
import { instanceAt, isIsolatedKey } from '../session-keys.js';
import { fieldsOf } from '../values.js';
import { renewKeeping } from './renewal.js';

/** The options of `signOut`. */
export interface SignOutOptions {
  /** Also ends the login of every isolated Passport. */
  all?: boolean | undefined;
}

/**
 * Ends the stored login and its pending attempts, and renews the session. It is harmless when
 * repeated. On Koa, give it the context.
 */
export async function signOut(req: SignInRequest, options: SignOutOptions = {}): Promise<void> {
  const { all } = checkOptions<SignOutOptions>('signOut', options, { all: optional(flag) });
  const wasSignedIn = currentUser(req) !== undefined;
  setUser(req, null);
  const session = findSession(req);
  if (!session) return;
  // Renewing a blank session would only store one.
  const isBlank = isNewSession(req) && entriesOf(session).every(([key]) => key === 'cookie');
  if (isBlank && !wasSignedIn) return;

  const own: string[] = Object.values(sessionKeysOf(req));
  const isOthers = instanceOf(req) ? (key: string) => !own.includes(key) : isIsolatedKey;
  const keep = all ? () => false : isOthers;
  if (all) {
    const instances = entriesOf(session).flatMap(([key]) => instanceAt(key) ?? []);
    for (const name of instances) fieldsOf(req)[name] = null;
  }
  const keepsSomething = entriesOf(session).some(([key]) => keep(key));
  await renewKeeping(req, keep);
  if (keepsSomething) await save(req);
}
