// Tells whether `req.user` is the session's user. A token strategy may have put another user there,
// and the session's login says nothing about that one.
import { isSameId } from '../core/users.js';
import { fieldsOf } from '../core/values.js';
import { currentUser, frameworkOf, storedLoginOf, type SignInRequest } from '../hosts/index.js';
import { loginRecordOf, type LoginRecord } from './login-record.js';

type IsOwner = (user: unknown) => boolean;

export const NOT_RESTORED =
  'The session is signed in, but nothing has restored its user. Mount passport.session() after ' +
  'the session middleware and before this route.';

/** Remembers how to recognise the user whom the session is signed in as. */
export function markSessionOwner(req: SignInRequest, isOwner: IsOwner): void {
  Reflect.set(frameworkOf(req).stateOf(req), ownerKeyOf(req), isOwner);
}

/** Whether the session is signed in, and as the request's user. */
export function isSessionOwner(req: SignInRequest): boolean {
  const user = currentUser(req);
  const login = storedLoginOf(req);
  if (user === undefined || login === undefined) return false;
  const isOwner = markOf(req);
  if (isOwner) return isOwner(user);
  // No record means that the app has its own serializers, whose stored value we cannot compare.
  return !hasRecord(req) || isSameId(fieldsOf(user).id, login);
}

/** The record of the session's login, if that is the login of the request's user. */
export function ownLoginRecordOf(req: SignInRequest): LoginRecord | undefined {
  return isSessionOwner(req) ? loginRecordOf(req) : undefined;
}

/** Whether the session has a login that `passport.session()` seems not to have looked at. */
export function isUnrestored(req: SignInRequest): boolean {
  if (markOf(req) || storedLoginOf(req) === undefined) return false;
  return currentUser(req) === undefined || hasRecord(req);
}

function hasRecord(req: SignInRequest): boolean {
  return Object.keys(loginRecordOf(req)).length > 0;
}

function markOf(req: SignInRequest): IsOwner | undefined {
  return Reflect.get(frameworkOf(req).stateOf(req), ownerKeyOf(req)) as IsOwner | undefined;
}

/** A shared symbol, since a library inside an app may bring its own copy of this package. */
function ownerKeyOf(req: SignInRequest): symbol {
  return Symbol.for(`passport-signin.owner.${frameworkOf(req).userPropertyOf(req)}`);
}
