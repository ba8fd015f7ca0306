import type { Request } from 'express';
import { appRequestOf, type SignInRequest } from '../../lib/hosts/index.js';
import type { ClientIdentity } from '../../lib/oauth/identity.js';
import type { Proof } from '../../lib/passport/context.js';

/**
 * Who signed in, as your verify function gets it. You can log or store it, because `linkTo` and
 * `req` are not enumerable.
 */
export interface Identity extends ClientIdentity {
  /** The signed-in user, if they are linking an account. It is not enumerable. */
  linkTo?: Express.User;
  /**
   * Your framework's request. On Fastify and Koa it has only some of Express's fields. It is not
   * enumerable.
   */
  req: Request;
}

/** Under this key, an identity tells accounts what a further step must carry on. */
export const STARTED_WITH = Symbol('startedWith');

export function withRequest(
  identity: ClientIdentity,
  req: SignInRequest,
  linkTo?: Express.User,
  startedWith: Pick<Proof, 'returnTo' | 'remember' | 'providerSession'> = {},
): Identity {
  return Object.defineProperties(identity, {
    [STARTED_WITH]: { value: startedWith },
    req: { value: appRequestOf(req) },
    ...(linkTo !== undefined && { linkTo: { value: linkTo } }),
  }) as Identity;
}
