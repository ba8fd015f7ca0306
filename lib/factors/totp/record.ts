// A user's TOTP record, and the text that the app stores. A change to this format needs a new
// version, and this version must stay readable.
import { misconfigured } from '../../core/errors.js';
import { Sealer, type Secrets } from '../../core/seal.js';
import type { UserId } from '../../core/users.js';
import { fieldsOf, textOf } from '../../core/values.js';
import type { Tries } from './waits.js';

const VERSION = 'v1.';

export interface TotpRecord extends Tries {
  key: Buffer;
  /** The 30-second step of the last accepted code, or -1. Only a later one is accepted. */
  step: number;
  /** For each unused recovery code, the SHA-256 of its 24 characters, in base64url. */
  recovery: string[];
}

/**
 * The text is `v1.` and then, in base64url, a 12-byte nonce, the record's JSON encrypted with
 * AES-256-GCM, and the 16-byte tag. In the JSON, `key` is in base64url. The encryption key is
 * HKDF-SHA256 of the secret, with the salt `passport-signin` and the info `totp-record-v1`. The
 * user's ID, as text, is the additional data, so a record that is copied to another user is
 * useless.
 */
export class RecordFormat {
  private readonly sealer: Sealer;

  constructor(secrets: Secrets) {
    this.sealer = new Sealer(secrets, 'totp-record-v1');
  }

  write(userId: UserId, record: TotpRecord): string {
    const fields = { ...record, key: record.key.toString('base64url') };
    return VERSION + this.sealer.seal(fields, String(userId));
  }

  /**
   * Throws if the text cannot be decrypted. Treating it as "no record" would turn the factor off.
   */
  read(userId: UserId, text: string): TotpRecord {
    const record = this.open(userId, text);
    if (record) return record;
    throw misconfigured(
      text.startsWith(VERSION)
        ? "A user's TOTP record cannot be decrypted. Its secret is no longer in the option " +
            '"secret", or it belongs to another user, or its column is too short for it.'
        : "A user's TOTP record is not in a format that this version knows. If it is a key that " +
            'another library made, clear the column and give the key to importKey.',
    );
  }

  open(userId: UserId, text: string): TotpRecord | undefined {
    if (!text.startsWith(VERSION)) return undefined;
    const fields = fieldsOf(this.sealer.open(text.slice(VERSION.length), String(userId)));
    const { key, step, recovery, tries, triedAt } = fields;
    const isWhole =
      textOf(key) &&
      [step, tries, triedAt].every(Number.isSafeInteger) &&
      Array.isArray(recovery) &&
      recovery.every(textOf);
    if (!isWhole) return undefined;
    return { ...fields, key: Buffer.from(key as string, 'base64url') } as TotpRecord;
  }
}
