// A token may have replaced the request's user, and the session does not vouch for that one.
import { currentUser, hostOf, type SignInRequest } from '../hosts/index.js';

type IsOwner = (user: unknown) => boolean;

/** Remembers how to recognise the user whom the session is signed in as. */
export function markSessionOwner(req: SignInRequest, isOwner: IsOwner): void {
  Reflect.set(hostOf(req).stateOf(req), ownerKeyOf(req), isOwner);
}

export function isSessionOwner(req: SignInRequest): boolean {
  const user = currentUser(req);
  const isOwner = Reflect.get(hostOf(req).stateOf(req), ownerKeyOf(req)) as IsOwner | undefined;
  return user !== undefined && (isOwner?.(user) ?? true);
}

function ownerKeyOf(req: SignInRequest): symbol {
  return Symbol.for(`passport-signin.owner.${hostOf(req).userPropertyOf(req)}`);
}
