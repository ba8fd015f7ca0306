import { randomInt } from 'node:crypto';
import { digestOf } from '../crypto.js';
import { answerOf, type Limiter } from './limiter.js';

/**
 * Limiters cannot list a name's keys. So all of them include an "era", a number kept where every
 * process sees it, and a reset starts a new one.
 *
 * Names that look alike share their counts, yet may be different accounts. A reset therefore gives
 * only its own account a new era. Otherwise the owner of `Ada` could guess at `ada` for ever, by
 * changing their own password between guesses.
 */
export class Eras {
  constructor(
    private readonly limiter: Limiter,
    /** An era must outlast the counts that it hides. */
    private readonly seconds: number,
  ) {}

  /** The era of an attempt. It asks which account the name is only if there has been a reset. */
  async of(name: string[], accountOf: () => Promise<string | undefined>): Promise<number> {
    const [shared, hasOwnEras] = await Promise.all([
      this.read(['era', ...name]),
      this.read(['own eras', ...name]),
    ]);
    const account = hasOwnEras ? await accountOf() : undefined;
    return (account && (await this.read(['own era', shared, account, ...name]))) || shared;
  }

  /** Starts a new era for the account, or for the whole name if that is nobody's. */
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
