import { randomInt } from 'node:crypto';
import { digestOf } from '../core/crypto.js';
import { answerOf, type Limiter } from './limiter.js';

/**
 * Lets `resetThrottle` clear a name's counts. Limiters cannot list a name's keys, so every key
 * includes a number, the "generation", which is stored in the limiter too. A reset stores a new generation, and
 * the old keys are no longer used.
 *
 * Similar names share their counts, but may be different accounts. So a reset changes the generation only
 * for its own account. Otherwise the owner of `Ada` could guess the password of `ada` for ever, by
 * changing their own password between guesses.
 */
export class ResetGenerations {
  constructor(
    private readonly limiter: Limiter,
    /** A generation must outlast the counts that it hides. */
    private readonly seconds: number,
  ) {}

  /** Returns the generation for an attempt. It looks the account up only if the name has had a reset. */
  async of(name: string[], accountOf: () => Promise<string | undefined>): Promise<number> {
    const [shared, hasOwn] = await Promise.all([
      this.read(['era', ...name]),
      this.read(['own eras', ...name]),
    ]);
    const account = hasOwn ? await accountOf() : undefined;
    return (account && (await this.read(['own era', shared, account, ...name]))) || shared;
  }

  /** Starts a new generation for the account, or for all spellings of the name if there is no account. */
  async next(name: string[], account: string | undefined): Promise<void> {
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
