// Makes the codes that are mailed, and decides whether a typed one is good.
import { createHmac, randomInt } from 'node:crypto';
import { randomToken, sameSecret } from '../../core/crypto.js';
import { Refused } from '../../core/refusals.js';
import { derivedKey, type Secrets } from '../../core/seal.js';
import { typedCode } from '../../core/typed.js';
import type { SingleUse, Spendable } from '../../throttle/single-use.js';

export const CODE_LIFETIME_S = 10 * 60;
const TRIES = 5;

/** Without vowels a code spells no word, and has no letter that looks like 0 or 1. */
const LETTERS = 'BCDFGHJKLMNPQRSTVWXZ';
const LENGTH = 8;

/** What is kept of a code. The visitor may be able to read it, as in a cookie session. */
export interface CodeRecord extends Spendable {
  /** An HMAC, because a plain hash of 8 letters could be reversed by trying every code. */
  hash: string;
  /** It has cancelled an earlier code, whose mail the visitor may open by mistake. */
  replacesOne?: true | undefined;
}

export class Codes {
  readonly #keys: Buffer[];

  constructor(secrets: Secrets) {
    this.#keys = secrets.map((secret) => derivedKey(secret, 'email code'));
  }

  /**
   * Makes a code that works only with the same `subject`, which is any JSON that says what it
   * proves.
   */
  issue(subject: unknown): { code: string; record: CodeRecord } {
    const code = Array.from({ length: LENGTH }, () => LETTERS[randomInt(LETTERS.length)]).join('');
    const thing = { id: randomToken().slice(0, 32), expires: Date.now() + CODE_LIFETIME_S * 1000 };
    return { code, record: { ...thing, hash: hashOf(this.#keys[0]!, code, thing, subject) } };
  }

  /** Takes one of the code's tries. Throws a failure unless the typed code is right. */
  async check(
    singleUse: SingleUse,
    typed: unknown,
    record: CodeRecord,
    subject: unknown,
  ): Promise<void> {
    if (typeof typed !== 'string' || typed === '') {
      throw new Refused('missing_credentials', { message: 'Enter the code from the mail.' });
    }
    const isAlive = record.expires > Date.now() && (await takeTry(singleUse, record));
    if (!isAlive) throw new Refused('code_rejected', { hint: 'new_code' });
    if (this.matches(typed, record, subject)) return;
    throw new Refused('code_rejected', { hint: record.replacesOne ? 'newest_mail' : undefined });
  }

  /** Letter case, spaces, dashes and invisible marks make no difference. */
  matches(typed: string, record: CodeRecord, subject: unknown): boolean {
    const code = typedCode(typed);
    if (code === undefined) return false;
    return this.#keys.some((key) => sameSecret(hashOf(key, code, record, subject), record.hash));
  }
}

/**
 * Uses up one of the code's tries, and returns false if none is left. Each try is recorded on the
 * server as a single-use ID, so neither parallel requests nor a copy of the cookie can get more.
 */
export async function takeTry(singleUse: SingleUse, { id, expires }: Spendable): Promise<boolean> {
  for (let count = 1; count <= TRIES; count++) {
    if (await singleUse.spend({ id: `${id}, try ${count}`, expires })) return true;
  }
  return false;
}

export async function hasTriesLeft(
  singleUse: SingleUse,
  { id, expires }: Spendable,
): Promise<boolean> {
  return !(await singleUse.isSpent({ id: `${id}, try ${TRIES}`, expires }));
}

function hashOf(key: Buffer, code: string, { id, expires }: Spendable, subject: unknown): string {
  const message = JSON.stringify([code, id, expires, subject]);
  return createHmac('sha256', key).update(message).digest('base64url');
}
