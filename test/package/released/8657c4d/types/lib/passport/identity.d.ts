import type { Request } from 'express';
import type { ClientIdentity } from '../oauth/identity.js';
import { type SignInRequest } from './request.js';
/** Who signed in, as verify gets it. It can be logged or stored: two fields are not enumerable. */
export interface Identity extends ClientIdentity {
    /** The signed-in user, when this attempt links an account. Not enumerable. */
    linkTo?: Express.User;
    /** The host's request; on Fastify and Koa, only part of Express's. Not enumerable. */
    req: Request;
}
export declare function withRequest(identity: ClientIdentity, req: SignInRequest, linkTo?: Express.User): Identity;
