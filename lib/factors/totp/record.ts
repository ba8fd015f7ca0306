// What is kept for each user, and the text that it is kept as. That text is stored, so its form is
// fixed: a change needs a new version, and this one must still open.
import { misconfigured } from '../../errors.js';
import { Sealer, type Secrets } from '../../seal.js';
import type { UserId } from '../../users.js';
import { fieldsOf, textOf } from '../../values.js';
import type { Tries } from './waits.js';

const VERSION = 'v1.';

export interface TotpRecord extends Tries {
  key: Buffer;
  /** The step of the last accepted code. Only a later one is accepted. */
  step: number;
  /** The hashes of the recovery codes that are left. */
  recovery: string[];
}

export class RecordFormat {
  private readonly sealer: Sealer;

  constructor(secrets: Secrets) {
    this.sealer = new Sealer(secrets, 'totp-record-v1');
  }

  write(userId: UserId, record: TotpRecord): string {
    const fields = { ...record, key: record.key.toString('base64url') };
    return VERSION + this.sealer.seal(fields, String(userId));
  }

  /** Throws if the text does not open. To take it for "no record" would turn the factor off. */
  read(userId: UserId, text: string): TotpRecord {
    const record = this.open(userId, text);
    if (record) return record;
    throw misconfigured(
      text.startsWith(VERSION)
        ? "A user's TOTP record does not open. It was sealed with a secret that is no longer in " +
            '"secret", or belongs to another user, or its column has cut it short.'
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
