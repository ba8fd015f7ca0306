import type { JSONWebKeySet } from '../jwk.js';
import { type UserId } from '../users.js';
import { type Fields } from '../values.js';
import { type TokenKey } from '../key-material.js';
/** The options of `userTokens`. Give either `secret` or `keys`. */
export interface UserTokensOptions<Id extends UserId = UserId> {
    /**
     * 32 random bytes or more, for HS256. It means the same as `keys: [secret]`. There is no default:
     * give either this or `keys`.
     */
    secret?: string | Uint8Array | undefined;
    /**
     * The signing keys, in place of `secret`. The first signs, and all of them verify. A public key
     * only verifies. Each key is used with one algorithm, whatever a token says: HS256 for a secret,
     * RS256 for RSA of 2,048 bits or more, ES256, ES384 or ES512 for EC, and EdDSA for Ed25519. A
     * JWK's `alg` can choose another that fits, such as PS256. A key's ID is the JWK's `kid`, or is
     * derived from the key. Changing a `kid` or an `alg` ends that key's tokens. Pass DER, or PEM
     * with a passphrase, through `createPrivateKey` first. There is no default.
     */
    keys?: readonly TokenKey[] | undefined;
    /** Who issues the tokens, such as the app's URL. A token from another issuer is refused. */
    issuer: string;
    /** Which API the tokens are for. A token for another audience is refused. */
    audience: string;
    /** Seconds until a token expires, up to ten years. There is no grace period. */
    ttl: number;
    /**
     * Gets a user's ID, and returns their stamp: any JSON value, such as the password hash or a
     * counter, or a promise of one. When the stamp changes, all of that user's tokens end. It is
     * called at each `issue` and `verify`, and tokens hold only a keyed digest of it. If it throws,
     * `verify` rejects with that error, so the client gets a 500 and keeps its token. Adding this
     * option ends the tokens that were issued without it. By default, a token works until it expires.
     */
    stampOf?: ((userId: Id) => unknown) | undefined;
}
/** Issues and checks tokens that name a user. Its functions can be passed on by themselves. */
export interface UserTokens<Id extends UserId = UserId> {
    /**
     * Makes a token for a user ID, which is a non-empty string or a safe integer. Further arguments
     * are ignored, so this can be the token granter of `buildAuthAPI`.
     */
    issue: (userId: Id) => Promise<string>;
    /**
     * Gives the user ID in a token, or rejects with a `SignInError` whose code is `token_invalid`.
     * The clock of the server that issued it may be 60 seconds ahead.
     */
    verify: (token: string) => Promise<Id>;
    /**
     * Gives the public keys, and never a secret. A service that only verifies can use them as its own
     * `keys`, but cannot check stamps.
     */
    jwks: () => JSONWebKeySet;
}
/**
 * Makes signed tokens that hold a user's ID and nothing else about them. A token is a JWT of at
 * most 8,192 characters, which its holder can read. Its claims are `iss`, `aud`, `sub`, `iat`,
 * `exp` and `jti`, with `num: true` if the ID is a number, and `stamp` if there is `stampOf`. Its
 * header has `typ: "signin+jwt"`, so a JWT that the same key signed for another purpose is refused.
 * Other JWT libraries can verify these tokens.
 */
export declare function userTokens<Id extends UserId = any>(options: UserTokensOptions<Id>): UserTokens<Id>;
/** Reads a token's claims without verifying them. It gives `{}` for anything but a JWT. */
export declare function claimsIn(token: string): Fields;
