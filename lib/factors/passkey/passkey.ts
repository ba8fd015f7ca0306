// The passkey as the app stores it, and the checks on what the app's storage gives back.
import { askApp } from '../../core/deadline.js';
import { misconfigured } from '../../core/errors.js';
import { must } from '../../core/options.js';
import { isSameId, isUserId, type UserId } from '../../core/users.js';
import { fieldsOf, isFields, type Awaitable } from '../../core/values.js';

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
  /** Whether it could be synced to other devices when it was last seen. */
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

const METHODS = ['find', 'listOf', 'add', 'update'];

const isBase64url = (value: unknown): boolean =>
  typeof value === 'string' && /^[\w-]+$/.test(value);
const isFlag = (value: unknown): boolean => typeof value === 'boolean';

/** The fields that a sign-in relies on. If one were missing, a check would be skipped unnoticed. */
const NEEDED: Partial<Record<keyof Passkey, (value: unknown) => boolean>> = {
  id: isBase64url,
  userId: isUserId,
  userHandle: isBase64url,
  publicKey: isBase64url,
  counter: (value) => Number.isSafeInteger(value) && (value as number) >= 0,
  transports: Array.isArray,
  userVerified: isFlag,
  backupEligible: isFlag,
};

/** Calls the app's storage functions, and checks what they return. */
export class StoredPasskeys {
  constructor(private readonly app: Passkeys) {}

  async find(id: string): Promise<Passkey | undefined> {
    const found = await askApp('passkeys.find', () => this.app.find(id));
    if (found === undefined || found === null) return undefined;
    const passkey = checked(found, 'find');
    // Some databases compare text without regard to case.
    return passkey.id === id ? passkey : undefined;
  }

  async listOf(userId: UserId): Promise<Passkey[]> {
    const found: unknown = await askApp('passkeys.listOf', () => this.app.listOf(userId));
    if (!Array.isArray(found)) throw misconfigured('passkeys.listOf must return a list.');
    const passkeys = Array.from(found, (entry) => checked(entry, 'listOf'));
    if (passkeys.every((passkey) => isSameId(passkey.userId, userId))) return passkeys;
    throw misconfigured("passkeys.listOf returned another user's passkey.");
  }

  /** Returns false if anyone has that ID. */
  async add(passkey: Passkey): Promise<boolean> {
    // A device chooses its own ID, so an `add` that overwrites would let anyone destroy a passkey.
    if (await this.find(passkey.id)) return false;
    const isAdded: unknown = await askApp('passkeys.add', () => this.app.add(passkey));
    if (typeof isAdded === 'boolean') return isAdded;
    throw misconfigured('passkeys.add must return true, or false if anyone has that ID.');
  }

  async update(passkey: Passkey): Promise<void> {
    await askApp('passkeys.update', () => this.app.update(passkey));
  }
}

export function passkeysOption(value: unknown): Passkeys {
  must(
    METHODS.every((method) => typeof fieldsOf(value)[method] === 'function'),
    `must be an object with the functions ${METHODS.join(', ')}`,
  );
  return value as Passkeys;
}

function checked(value: unknown, method: string): Passkey {
  const faulty = Object.entries(NEEDED).find(([name, isValid]) => !isValid(fieldsOf(value)[name]));
  if (!faulty) return value as Passkey;
  const what = isFields(value)
    ? `a passkey whose "${faulty[0]}" is missing or has the wrong type`
    : 'something that is not a passkey';
  throw misconfigured(
    `passkeys.${method} returned ${what}. Store the whole passkey as JSON, and parse it when you read it.`,
  );
}
