// Checks the codes of users' authenticator apps, and updates their records.
import { misconfigured } from '../../core/errors.js';
import { Refused } from '../../core/refusals.js';
import type { UserId } from '../../core/users.js';
import { stepOfCode } from './codes.js';
import type { Column } from './column.js';
import type { RecordFormat, TotpRecord } from './record.js';
import { isRecoveryCode, makeRecoveryCodes, recoveryHashOf } from './recovery-codes.js';
import { NO_TRIES, secondsToWait } from './waits.js';

/** Every `code` here has been normalised by `typedCode`. */
export class Authenticators {
  constructor(
    private readonly column: Column,
    private readonly format: RecordFormat,
    private readonly window: number,
  ) {}

  /**
   * Counts the try before it checks the code, so that parallel guesses all count. For a right code
   * it returns a function that uses the code up, and that throws if another request has done so
   * first.
   */
  async check(userId: UserId, code: string): Promise<() => Promise<unknown>> {
    const now = Date.now();
    const counted = await this.change(userId, (record) => {
      const retryAfter = secondsToWait(record, now);
      if (retryAfter === 0) return { ...record, tries: record.tries + 1, triedAt: now };
      // Recovery codes work during a wait, so that nobody can lock the owner out. A wrong one must
      // not make the wait longer.
      if (isRecoveryCode(code)) return record;
      throw new Refused('throttled', { retryAfter });
    });
    const spent = (record: TotpRecord): TotpRecord => ({
      ...(isRecoveryCode(code) ? withoutRecoveryCode(record, code) : this.past(record, code, now)),
      ...NO_TRIES,
    });
    spent(counted); // Throws if the code is wrong. Nothing is stored yet.
    return () => this.change(userId, spent);
  }

  /** Makes the text to store for a new key, if the code is right for that key. */
  newRecord(userId: UserId, key: Buffer, code: string): NewRecord {
    return sealedWithNewCodes(this.format, userId, this.past(firstRecord(key), code, Date.now()));
  }

  /** Stores a new key's text. `check` may refuse, after the record that it replaces has been read. */
  async store(
    userId: UserId,
    key: Buffer,
    next: string,
    check: () => Promise<unknown>,
  ): Promise<void> {
    await this.column.update(userId, async (text) => {
      // A form that is sent twice must not replace the codes that its first answer has shown.
      if (this.holds(userId, text, key)) throw new Refused('state_mismatch');
      await check();
      return next;
    });
  }

  async has(userId: UserId): Promise<boolean> {
    return Boolean(await this.column.get(userId));
  }

  async isConfirmed(userId: UserId, key: Buffer): Promise<boolean> {
    return this.holds(userId, await this.column.get(userId), key);
  }

  async import(userId: UserId, key: Buffer): Promise<string[]> {
    const { text, recoveryCodes } = sealedWithNewCodes(this.format, userId, firstRecord(key));
    await this.column.update(userId, (stored) => {
      if (stored) throw misconfigured('importKey: this user has a TOTP record already.');
      return text;
    });
    return recoveryCodes;
  }

  /** `check` may refuse, after the record has been read. */
  async newRecoveryCodes(userId: UserId, check: () => Promise<unknown>): Promise<string[]> {
    const { codes, hashes } = makeRecoveryCodes();
    await this.column.update(userId, async (text) => {
      if (!text) throw noAuthenticator();
      await check();
      return this.format.write(userId, { ...this.format.read(userId, text), recovery: hashes });
    });
    return codes;
  }

  /** Returns whether the user has a record. */
  async reseal(userId: UserId): Promise<boolean> {
    let hasRecord = false;
    await this.column.update(userId, (text) => {
      hasRecord = Boolean(text);
      return text ? this.format.write(userId, this.format.read(userId, text)) : undefined;
    });
    return hasRecord;
  }

  async recoveryCodesLeft(userId: UserId): Promise<number> {
    const text = await this.column.get(userId);
    return text ? this.format.read(userId, text).recovery.length : 0;
  }

  /**
   * Returns the record with this code's 30-second step marked as used. Throws if the code is wrong,
   * or is not newer than the last one.
   */
  private past(record: TotpRecord, code: string, now: number): TotpRecord {
    const step = stepOfCode(record.key, code, now, this.window);
    if (step === undefined || step <= record.step) throw wrongCode();
    return { ...record, step };
  }

  private holds(userId: UserId, text: string | null, key: Buffer): boolean {
    return this.format.open(userId, text ?? '')?.key.equals(key) ?? false;
  }

  /** Applies `change` to the user's record, and stores and returns the result. */
  private async change(
    userId: UserId,
    change: (record: TotpRecord) => TotpRecord,
  ): Promise<TotpRecord> {
    let changed!: TotpRecord;
    await this.column.update(userId, (text) => {
      if (!text) throw wrongCode();
      const record = this.format.read(userId, text);
      changed = change(record);
      return changed === record ? undefined : this.format.write(userId, changed);
    });
    return changed;
  }
}

/** A record's text, and the recovery codes to show once it is stored. */
export interface NewRecord {
  text: string;
  recoveryCodes: string[];
}

export function firstRecord(key: Buffer): TotpRecord {
  return { key, step: -1, recovery: [], ...NO_TRIES };
}

export function sealedWithNewCodes(
  format: RecordFormat,
  userId: UserId,
  record: TotpRecord,
): NewRecord {
  const { codes, hashes } = makeRecoveryCodes();
  return { text: format.write(userId, { ...record, recovery: hashes }), recoveryCodes: codes };
}

/** A plain comparison is safe here, because its timing could only reveal a hash and not a code. */
function withoutRecoveryCode(record: TotpRecord, code: string): TotpRecord {
  const index = record.recovery.indexOf(recoveryHashOf(code));
  if (index < 0) throw wrongCode();
  return { ...record, recovery: record.recovery.toSpliced(index, 1) };
}

function wrongCode(): Error {
  return new Refused('code_rejected');
}

function noAuthenticator(): Error {
  return new Refused('state_mismatch', { message: 'Set up an authenticator app first.' });
}
