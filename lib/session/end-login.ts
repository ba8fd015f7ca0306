import { misconfigured } from '../core/errors.js';
import { instanceAt, isIsolatedKey } from '../core/session-keys.js';
import { fieldsOf } from '../core/values.js';
import {
  currentUser,
  entriesOf,
  findSession,
  instanceOf,
  isNewSession,
  isSessionMissing,
  save,
  sessionKeysOf,
  setUser,
  type SignInRequest,
} from '../hosts/index.js';
import { forgetRemembered } from './cookie-lifetime.js';
import { regenerateEmpty, regenerateKeeping } from './regenerate.js';
import { clearSealedCookies } from './sealed-cookies.js';
import { storeNoEmptySession } from './short-sessions.js';

/**
 * Ends the login and any sign-in under way, and regenerates the session. `all` ends the logins of
 * the other Passports too.
 */
export async function endLogin(req: SignInRequest, all = false): Promise<void> {
  const wasSignedIn = currentUser(req) !== undefined;
  setUser(req, null);
  const session = findSession(req);
  if (!session) return endWithoutSession(req, all);
  // Regenerating an empty session would only add a row to the store.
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
  forgetRemembered(req);
  storeNoEmptySession(req);
  if (!keepsSomething) return regenerateEmpty(req, keep);
  await regenerateKeeping(req, keep);
  await save(req);
}

function endWithoutSession(req: SignInRequest, all: boolean): void {
  if (isSessionMissing(req)) {
    throw misconfigured(
      'Nobody was signed out, because this request has a session cookie but no session. Check ' +
        'that the session store is connected, and that its middleware comes before this route.',
    );
  }
  clearSealedCookies(req, all);
}
