import type { Request } from 'express';
import { type SignInRequest } from '../hosts/index.js';
import type { ClientIdentity } from '../oauth/identity.js';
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
export declare function withRequest(identity: ClientIdentity, req: SignInRequest, linkTo?: Express.User): Identity;
