// The rules for users' authenticator apps: what a code is good for, and what it does to the record.
import { misconfigured } from '../../errors.js';
import { Refused } from '../../refusals.js';
import type { UserId } from '../../users.js';
import { stepOfCode } from './codes.js';
import type { Column } from './column.js';
import type { RecordFormat, TotpRecord } from './record.js';
import { isRecoveryCode, makeRecoveryCodes, recoveryHashOf } from './recovery-codes.js';
import { NO_TRIES, secondsToWait } from './waits.js';

/** Every `code` here is a result of `typedCode`. */
export class Authenticators {
  constructor(
    private readonly column: Column,
    private readonly format: RecordFormat,
    private readonly window: number,
  ) {}

  /**
   * Counts the attempt, and only then checks the code, so that guesses made at once all count.
   * Gives the function that uses a good code up. That throws if another request has done so first.
   */
  async check(userId: UserId, code: string): Promise<() => Promise<unknown>> {
    const now = Date.now();
    const counted = await this.change(userId, wrongCode, (record) => {
      const retryAfter = secondsToWait(record, now);
      if (retryAfter === 0) return { ...record, tries: record.tries + 1, triedAt: now };
      // The owner's way back in. A wrong one must not make the wait longer.
      if (isRecoveryCode(code)) return record;
      throw new Refused('throttled', { retryAfter });
    });
    const spent = (record: TotpRecord): TotpRecord => ({
      ...(isRecoveryCode(code) ? withoutRecoveryCode(record, code) : this.past(record, code, now)),
      ...NO_TRIES,
    });
    spent(counted);
    return () => this.change(userId, wrongCode, spent);
  }

  /** Makes this the user's key if the code is one of its own. Gives their new recovery codes. */
  async confirm(userId: UserId, key: Buffer, code: string): Promise<string[]> {
    const { codes, hashes } = makeRecoveryCodes();
    const record = this.past(firstRecord(key, hashes), code, Date.now());
    await this.column.update(userId, (text) => {
      // A form that is sent twice must not replace the codes that its first answer has shown.
      if (this.holds(userId, text, key)) throw new Refused('state_mismatch');
      return this.format.write(userId, record);
    });
    return codes;
  }

  async has(userId: UserId): Promise<boolean> {
    return Boolean(await this.column.get(userId));
  }

  async isConfirmed(userId: UserId, key: Buffer): Promise<boolean> {
    return this.holds(userId, await this.column.get(userId), key);
  }

  async import(userId: UserId, key: Buffer): Promise<string[]> {
    const { codes, hashes } = makeRecoveryCodes();
    await this.column.update(userId, (text) => {
      if (text) throw misconfigured('importKey: this user has a TOTP record already.');
      return this.format.write(userId, firstRecord(key, hashes));
    });
    return codes;
  }

  async newRecoveryCodes(userId: UserId): Promise<string[]> {
    const { codes, hashes } = makeRecoveryCodes();
    await this.change(userId, noAuthenticator, (record) => ({ ...record, recovery: hashes }));
    return codes;
  }

  async recoveryCodesLeft(userId: UserId): Promise<number> {
    const text = await this.column.get(userId);
    return text ? this.format.read(userId, text).recovery.length : 0;
  }

  /** The record with this code's step spent. */
  private past(record: TotpRecord, code: string, now: number): TotpRecord {
    const step = stepOfCode(record.key, code, now, this.window);
    if (step === undefined || step <= record.step) throw wrongCode();
    return { ...record, step };
  }

  private holds(userId: UserId, text: string | null, key: Buffer): boolean {
    return this.format.open(userId, text ?? '')?.key.equals(key) ?? false;
  }

  /** Stores what `change` makes of the user's record, and gives it. */
  private async change(
    userId: UserId,
    ifNone: () => Error,
    change: (record: TotpRecord) => TotpRecord,
  ): Promise<TotpRecord> {
    let changed!: TotpRecord;
    await this.column.update(userId, (text) => {
      if (!text) throw ifNone();
      const record = this.format.read(userId, text);
      changed = change(record);
      return changed === record ? undefined : this.format.write(userId, changed);
    });
    return changed;
  }
}

function firstRecord(key: Buffer, recovery: string[]): TotpRecord {
  return { key, step: -1, recovery, ...NO_TRIES };
}

/** The time that it takes to compare hashes tells nothing about a code. */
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
