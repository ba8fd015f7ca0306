import type { Request } from 'express';
import { appRequestOf, type SignInRequest } from '../hosts/index.js';
import type { ClientIdentity } from '../oauth/identity.js';

/** Who signed in, as verify gets it. It can be logged or stored: two fields are not enumerable. */
export interface Identity extends ClientIdentity {
  /** The signed-in user, when this attempt links an account. Not enumerable. */
  linkTo?: Express.User;
  /** The host's request; on Fastify and Koa, only part of Express's. Not enumerable. */
  req: Request;
}

export function withRequest(
  identity: ClientIdentity,
  req: SignInRequest,
  linkTo?: Express.User,
): Identity {
  return Object.defineProperties(identity, {
    req: { value: appRequestOf(req) },
    ...(linkTo !== undefined && { linkTo: { value: linkTo } }),
  }) as Identity;
}
