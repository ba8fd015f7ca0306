import type { JSONWebKeySet } from 'jose';
import { type UserId } from '../session/user-id-sessions.js';
import { type Fields } from '../values.js';
import { type TokenKey } from './key-material.js';
/** The options of `userTokens`. Give either `secret` or `keys`. */
export interface UserTokensOptions<Id extends UserId = UserId> {
    /** 32 bytes or more, for HS256. The same as `keys: [secret]`. */
    secret?: string | Uint8Array | undefined;
    /** The first signs, and all verify. A public key only verifies. */
    keys?: readonly TokenKey[] | undefined;
    /** Who issues the tokens, such as the app's URL. */
    issuer: string;
    /** Which API they are for. */
    audience: string;
    /** Seconds until a token expires. */
    ttl: number;
    /** A value, such as the password hash or a counter, whose change ends all the user's tokens. */
    stampOf?: ((userId: Id) => unknown) | undefined;
}
/** Issues and checks tokens that name a user. Its functions can be passed on by themselves. */
export interface UserTokens<Id extends UserId = UserId> {
    /** A new token for the user. Further arguments are ignored. */
    issue: (userId: Id) => Promise<string>;
    /** The ID that the token was issued for. Rejects with `token_invalid` if it fails a check. */
    verify: (token: string) => Promise<Id>;
    /** The public keys, to serve to those who check tokens. Secrets are never among them. */
    jwks: () => JSONWebKeySet;
}
/** Makes signed tokens (JWTs) that hold a user's ID and nothing else about them. */
export declare function userTokens<Id extends UserId = any>(options: UserTokensOptions<Id>): UserTokens<Id>;
/** What a token says, unchecked. Nothing if it is no JWT. */
export declare function claimsIn(token: string): Fields;
