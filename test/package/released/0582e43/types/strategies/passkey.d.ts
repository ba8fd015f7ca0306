import { type PasskeyCreationJSON, type PasskeyRequestJSON } from '../lib/factors/passkey/browser-options.js';
import { type Passkey, type Passkeys } from '../lib/factors/passkey/passkey.js';
import { type SignInRequest } from '../lib/hosts/index.js';
import { FactorStrategy } from '../lib/passport/factor-strategy.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import type { Outcome } from '../lib/passport/strategy.js';
import { type UserId } from '../lib/users.js';
export type { Passkey, PasskeyCreationJSON, PasskeyRequestJSON, Passkeys };
/** The options of `PasskeyStrategy`. */
export interface PasskeyOptions {
    /**
     * The origin of the pages that use passkeys, such as `https://app.example`, or a list of them. It
     * must match exactly, with its port. Only `localhost` may use plain HTTP. If the pages post to a
     * server on another origin, list theirs in `trustedOrigins` too.
     *
     * An origin on another domain works in browsers that support related origins. List it here beside
     * one of your own, and serve `{ "origins": ["https://example.de"] }` at
     * `https://<rpID>/.well-known/webauthn`. Browsers need only honour five site names there.
     */
    origin: string | readonly string[];
    /**
     * The domain that passkeys belong to: an origin's host, or a parent domain of it. Changing it
     * makes every passkey useless. It is required if an origin is outside the first one's domain.
     * Default: the first origin's host.
     */
    rpID?: string | undefined;
    /** The site's name, which a device may show. */
    rpName: string;
    /** Your functions that store and find passkeys. */
    passkeys: Passkeys;
}
/** The options of `registrationOptions`. */
export interface PasskeyRegistrationOptions {
    /** What the device lists the passkey under, such as the user's name or e-mail address. */
    name: string;
    /** A friendlier name. Default: `name`. */
    displayName?: string | undefined;
    /**
     * The user must have signed in within this many seconds. If you change it, give it to the
     * `authorize` route too. Default: 600.
     */
    maxAge?: number | undefined;
}
declare global {
    namespace Express {
        interface AuthInfo {
            /** After `passport.authorize('passkey')`: the passkey that was added. */
            passkey?: Passkey;
        }
    }
}
/**
 * Passkeys, as the only factor or as the second. Its name is `passkey`, and it needs `setUpSignIn`
 * and @simplewebauthn/server. `passport.authorize('passkey')` adds one and puts it in
 * `req.authInfo.passkey`, and `passport.authenticate('passkey')` signs in. Both take the browser's
 * answer as the JSON body, or as JSON text of up to 64 KB in the field `credential`. The JSON of
 * @simplewebauthn/browser works too.
 *
 * A bad answer fails with `token_invalid`. That includes an unknown passkey, a page in another
 * site's frame, and a signature counter that did not rise. A challenge works once, for 10 minutes,
 * and otherwise fails with `state_mismatch`. A browser can have 8 at once.
 *
 * Without a session, challenges go into encrypted cookies, for which `setUpSignIn` needs a
 * `secret`. A token is never a recent login, so both requests that add a passkey must then also
 * sign the user in, for example with a password.
 */
export declare class PasskeyStrategy extends FactorStrategy {
    private readonly site;
    private readonly passkeys;
    constructor(options: PasskeyOptions);
    /**
     * Returns the options with which a browser makes a passkey for the signed-in user. It rejects
     * unless they signed in recently, and gave their second factor if they have one. `sendFailure`
     * can answer that. On Fastify, pass the reply as `res`.
     *
     * To allow security keys without a PIN, set the result's `authenticatorSelection` to `{
     * residentKey: 'discouraged', userVerification: 'discouraged' }`. Such a key only ever serves as
     * a second factor, even if it gets a PIN later.
     */
    registrationOptions(request: SignInRequest, options: PasskeyRegistrationOptions, res?: unknown): Promise<PasskeyCreationJSON>;
    /**
     * Returns the options with which a browser signs in. They name no passkey, so they do not show
     * who has an account. While a sign-in waits for its second factor, they list that user's 64 most
     * recently used passkeys. On Fastify, pass the reply as `res`.
     */
    signInOptions(request: SignInRequest, res?: unknown): Promise<PasskeyRequestJSON>;
    protected decide(req: SignInRequest, options: RouteOptions): Promise<Outcome>;
    /**
     * A passkey that was added after this login does not count, so that a user can add two in a row.
     */
    protected hadFactor(userId: UserId, at: number): Promise<boolean>;
    private add;
    private signIn;
    /** Checks a sign-in's answer and uses up its challenge. Returns the updated passkey to store. */
    private prove;
    /**
     * Returns the posted answer and its challenge, and removes the challenge from the browser's list.
     */
    private receive;
    /**
     * The checks that come before a challenge is made. A refusal is recorded, so that `sendFailure`
     * can answer it.
     */
    private startOf;
}
