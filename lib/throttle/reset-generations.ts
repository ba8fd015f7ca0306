import { randomInt } from 'node:crypto';
import { digestOf } from '../core/crypto.js';
import { answerOf, type Limiter } from './limiter.js';

/**
 * Lets `resetThrottle` clear a name's counts. Limiters cannot list a name's keys, so every key
 * includes a number, the "era", which is stored in the limiter too. A reset stores a new era, and
 * the old keys are no longer used.
 *
 * Similar names share their counts, but may be different accounts. So a reset changes the era only
 * for its own account. Otherwise the owner of `Ada` could guess the password of `ada` for ever, by
 * changing their own password between guesses.
 */
export class Eras {
  constructor(
    private readonly limiter: Limiter,
    /** An era must outlast the counts that it hides. */
    private readonly seconds: number,
  ) {}

  /** Returns the era for an attempt. It looks the account up only if the name has had a reset. */
  async of(name: string[], accountOf: () => Promise<string | undefined>): Promise<number> {
    const [shared, hasOwnEras] = await Promise.all([
      this.read(['era', ...name]),
      this.read(['own eras', ...name]),
    ]);
    const account = hasOwnEras ? await accountOf() : undefined;
    return (account && (await this.read(['own era', shared, account, ...name]))) || shared;
  }

  /** Starts a new era for the account, or for all spellings of the name if there is no account. */
  async renew(name: string[], account: string | undefined): Promise<void> {
    if (!account) return this.write(['era', ...name]);
    await this.write(['own era', await this.read(['era', ...name]), account, ...name]);
    await this.write(['own eras', ...name]);
  }

  private async read(key: unknown[]): Promise<number> {
    return (await answerOf(() => this.limiter.get(digestOf(key))))?.consumedPoints ?? 0;
  }

  private async write(key: unknown[]): Promise<void> {
    await answerOf(() => this.limiter.set(digestOf(key), randomInt(1, 2 ** 31), this.seconds));
  }
}
