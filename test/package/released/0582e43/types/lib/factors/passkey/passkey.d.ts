import { type UserId } from '../../users.js';
import { type Awaitable } from '../../values.js';
/** One passkey. It is plain JSON and holds no secret. Store all of it: later versions may add fields. */
export interface Passkey<Id extends UserId = UserId> {
    /** The credential's ID, in base64url. It has at most 1,364 characters, and case counts. */
    id: string;
    /** The user that it signs in. */
    userId: Id;
    /** The random name by which the device knows the user, in base64url. */
    userHandle: string;
    /**
     * The public key in COSE format, in base64url. It is for ES256, ES384, ES512, Ed25519, or RS256
     * with 2,048 to 4,096 bits.
     */
    publicKey: string;
    /** The device's count of signatures. A synced passkey may always say 0. */
    counter: number;
    /** How a browser can reach the device, such as `internal` or `usb`. */
    transports: string[];
    /** Whether a PIN or biometrics were checked when it was added. If not, it is only a second factor. */
    userVerified: boolean;
    /** Whether it can be synced to other devices. */
    backupEligible: boolean;
    /** Whether it was synced when it was last seen. */
    backedUp: boolean;
    /**
     * The kind of device or password manager that it claims to be. It is all zeros if it does not
     * say.
     */
    aaguid: string;
    /** When it was added, in ISO 8601. */
    createdAt: string;
    /** When it was last used, in ISO 8601, or null. */
    lastUsedAt: string | null;
}
/**
 * Your storage for passkeys. If a function throws, returns the wrong type or takes over 30 seconds,
 * the request ends in an error and nobody is signed in. Delete a user's passkeys with the user.
 *
 * A device goes on offering a passkey that you have removed. A signed-in page can tell it with
 * `PublicKeyCredential.signalAllAcceptedCredentials`, using `userHandle` as the `userId`. Always
 * send all of the user's IDs, because the browser deletes the others. Never call
 * `signalUnknownCredential` after `token_invalid`, which has other causes too.
 */
export interface Passkeys<Id extends UserId = UserId> {
    /**
     * Returns the passkey with this ID, whoever has it. Returns `undefined` or `null` if nobody does.
     */
    find(id: string): Awaitable<Passkey<Id> | null | undefined>;
    /** Returns all of one user's passkeys. */
    listOf(userId: Id): Awaitable<Passkey<Id>[]>;
    /** Inserts the passkey and returns true. If anyone has that ID, it changes nothing and returns false. */
    add(passkey: Passkey<Id>): Awaitable<boolean>;
    /**
     * Stores the passkey after a use. It must never insert, or it could bring back a passkey that the
     * user has just removed.
     */
    update(passkey: Passkey<Id>): Awaitable<unknown>;
}
/** Calls the app's storage functions, and checks what they return. */
export declare class StoredPasskeys {
    private readonly app;
    constructor(app: Passkeys);
    find(id: string): Promise<Passkey | undefined>;
    listOf(userId: UserId): Promise<Passkey[]>;
    /** Returns false if anyone has that ID. */
    add(passkey: Passkey): Promise<boolean>;
    update(passkey: Passkey): Promise<void>;
}
export declare function passkeysOption(value: unknown): Passkeys;
