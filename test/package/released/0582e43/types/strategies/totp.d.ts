import { type TotpRecords } from '../lib/factors/totp/column.js';
import { type TotpKey } from '../lib/factors/totp/keys.js';
import { type SignInRequest } from '../lib/hosts/index.js';
import { FactorStrategy } from '../lib/passport/factor-strategy.js';
import type { AllRouteOptions } from '../lib/passport/route-options.js';
import type { Outcome } from '../lib/passport/strategy.js';
import { type UserId } from '../lib/users.js';
export type { TotpKey, TotpRecords };
/** The options of `TotpStrategy`. */
export interface TotpOptions {
    /**
     * Your site's name, which the authenticator app shows. It has at most 100 bytes, and no colon.
     */
    issuer: string;
    /**
     * A secret of 32 bytes or more that encrypts the records. They cannot be read without it, so back
     * it up, and keep it apart from the database.
     *
     * To change it, give a list with the new one first. With several servers, first add it last on
     * all of them. A record moves to the new secret when its user next enters a code, so keep the old
     * one until every user has.
     */
    secret: string | Uint8Array | readonly (string | Uint8Array)[];
    /** Reads and writes the one text column that you keep for each user. */
    records: TotpRecords;
    /**
     * How many 30-second steps a code may be early or late by the server's clock, from 0 to 10. Each
     * further step gives a guesser two more codes to hit. 0 is what OWASP ASVS asks for, but it
     * refuses users who type slowly. Default: 1, with which a code works for 90 seconds.
     */
    window?: number | undefined;
}
/**
 * A second factor: the six-digit code of an authenticator app, or a recovery code. Its name is
 * `totp`, and it needs `setUpSignIn`. `passport.authenticate('totp')` finishes a sign-in.
 * `passport.authorize('totp')` confirms the key from `newKey`, stores it, and puts ten recovery
 * codes in `req.authInfo.recoveryCodes`. Both read the body's `code`, which must be text and not a
 * number.
 *
 * A wrong or used code fails with `code_rejected`, and too many of them with `throttled`. Only a
 * right code clears that count. If the browser has no sign-in under way, or no key to confirm, the
 * failure is `state_mismatch`. A code is used up just before the login is saved, so the user needs
 * another if saving fails.
 */
export declare class TotpStrategy extends FactorStrategy {
    private readonly issuer;
    private readonly authenticators;
    private readonly newKeySealer;
    constructor(options: TotpOptions);
    /**
     * Returns a new key for the signed-in user's authenticator app, which shows it under the name
     * `account`. This browser gets the same key until it is confirmed, for up to an hour after it was
     * last shown. An older key and its recovery codes work until then.
     *
     * It rejects unless the user signed in within `maxAge` seconds (default 600), and gave their
     * second factor if they have one. `sendFailure` can answer that. If you change `maxAge`, give it
     * to the `authorize` route too. On Fastify, pass the reply as `res`.
     */
    newKey(req: SignInRequest, options: {
        account: string;
        maxAge?: number | undefined;
    }, res?: unknown): Promise<TotpKey>;
    /**
     * Returns ten new recovery codes for the signed-in user, and cancels their old ones. Call it only
     * from a POST. It needs the same recent login as `newKey`, and `maxAge` is 600 seconds by
     * default. It rejects with `state_mismatch` if the user has no authenticator app.
     */
    newRecoveryCodes(req: SignInRequest, options?: {
        maxAge?: number | undefined;
    }, res?: unknown): Promise<string[]>;
    /** How many unused recovery codes the user has. It is 0 if they have no authenticator app. */
    recoveryCodesLeft(userId: UserId): Promise<number>;
    /**
     * Stores a key that another library made, so that the user's authenticator app keeps working. It
     * rejects if the user has a record already. It returns ten new recovery codes. If you cannot hand
     * them over safely, drop them and ask the user to make new ones. Delete the old key afterwards.
     *
     * The key must be base32 text for 10 to 128 bytes, made for SHA-1, six digits and 30 seconds,
     * which are the usual settings. Better Auth's decrypted secret is the key's own bytes, so encode
     * it as base32 first.
     */
    importKey(userId: UserId, base32: string): Promise<string[]>;
    protected decide(req: SignInRequest, options: AllRouteOptions): Promise<Outcome>;
    protected hadFactor(userId: UserId): Promise<boolean>;
    private finishSignIn;
    private confirmKey;
    private codeIn;
    /** The key that this browser was last shown, if it was for this user. */
    private newKeyIn;
    /**
     * Runs `work` after the checks that an `authorize` route makes. A refusal is recorded, so that
     * `sendFailure` can answer it.
     */
    private forRecentUser;
}
declare global {
    namespace Express {
        interface AuthInfo {
            /** After `passport.authorize('totp')`: the user's ten recovery codes. Show them now. */
            recoveryCodes?: string[];
        }
    }
}
