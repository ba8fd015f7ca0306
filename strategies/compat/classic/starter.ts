// A link must be finished by whoever started it, or one person's account is linked to the next's.
import { digestOf } from '../../../lib/crypto.js';
import {
  currentUser,
  findSession,
  storedLoginOf,
  type SignInRequest,
} from '../../../lib/hosts/index.js';
import { fieldsOf } from '../../../lib/values.js';

/** Who started an attempt. */
export interface Starter {
  /** A digest of the session's login, or lack of one. */
  startedBy?: string | undefined;
  /** A digest of the ID of a user who has no login, and came with the app's own token. */
  startedAs?: string | undefined;
}

export function starterOf(req: SignInRequest): Starter {
  const login = storedLoginOf(req);
  const id = login === undefined ? userIdOf(req) : undefined;
  return { startedBy: shortDigestOf([login]), startedAs: id && shortDigestOf(id) };
}

/** An app may look for its token on only one of the two routes, so only two users can differ. */
export function isStarter({ startedBy, startedAs }: Starter, req: SignInRequest): boolean {
  const now = starterOf(req);
  const isSameLogin = !findSession(req) || startedBy === now.startedBy;
  return isSameLogin && (!startedAs || !now.startedAs || startedAs === now.startedAs);
}

/** No serializer says where the ID is, so these are the usual names in a row or a token. */
function userIdOf(req: SignInRequest): string | undefined {
  const { id, _id, userId, sub } = fieldsOf(currentUser(req));
  return ((id ?? _id ?? userId ?? sub) as { toString?(): string } | undefined)?.toString?.();
}

function shortDigestOf(value: unknown): string {
  return digestOf(value).slice(0, 22);
}
