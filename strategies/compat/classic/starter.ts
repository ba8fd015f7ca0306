// The user who starts linking an account must also finish it. Otherwise, on a shared browser, one
// person's account could be linked to the next person.
import { digestOf } from '../../../lib/core/crypto.js';
import { fieldsOf } from '../../../lib/core/values.js';
import {
  currentUser,
  findSession,
  storedLoginOf,
  type SignInRequest,
} from '../../../lib/hosts/index.js';

/** Who started a sign-in. */
export interface Starter {
  /** A hash of the session's login. A session with no login has one too. */
  startedBy?: string | undefined;
  /** A hash of the user's ID, if they came with the app's own token and have no login. */
  startedAs?: string | undefined;
}

export function starterOf(req: SignInRequest): Starter {
  const login = storedLoginOf(req);
  const id = login === undefined ? userIdOf(req) : undefined;
  return { startedBy: shortDigestOf([login]), startedAs: id && shortDigestOf(id) };
}

/**
 * An app may read its token on only one of the two routes, so IDs are compared only if both exist.
 */
export function isStarter({ startedBy, startedAs }: Starter, req: SignInRequest): boolean {
  const now = starterOf(req);
  const isSameLogin = !findSession(req) || startedBy === now.startedBy;
  return isSameLogin && (!startedAs || !now.startedAs || startedAs === now.startedAs);
}

/** Without a session no serializer tells us the ID, so this tries the usual field names. */
function userIdOf(req: SignInRequest): string | undefined {
  const { id, _id, userId, sub } = fieldsOf(currentUser(req));
  return ((id ?? _id ?? userId ?? sub) as { toString?(): string } | undefined)?.toString?.();
}

function shortDigestOf(value: unknown): string {
  return digestOf(value).slice(0, 22);
}
