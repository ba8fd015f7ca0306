import { digestOf, randomToken } from '../core/crypto.js';
import { BoundedLimiter } from './bounded-limiter.js';

const PASSWORDS_PER_NAME = 5;
const HOUR = 60 * 60;

/**
 * A route may list several strategies. A password that fails at one and matches at the next is not
 * counted as a guess. But the second account's owner could set each guess as their own password, so
 * this refunds only a few different passwords for each name.
 */
export class Refunds {
  private readonly counts = new BoundedLimiter(PASSWORDS_PER_NAME, HOUR);
  private readonly secret = randomToken();

  allow(name: string[], password: string): boolean {
    // 18 bits tell a few passwords apart, and are too few to recover one from.
    const key = digestOf([name, digestOf([this.secret, password]).slice(0, 3)]);
    if (this.counts.get(key)) return true;
    if (this.counts.penalty(digestOf([name]), 1).consumedPoints > PASSWORDS_PER_NAME) return false;
    this.counts.penalty(key, 1);
    return true;
  }
}
