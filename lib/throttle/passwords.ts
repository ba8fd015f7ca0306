import { digestOf } from '../core/crypto.js';
import { callable, checkOptions, must, optional } from '../core/options.js';
import { Refused } from '../core/refusals.js';
import { foldName, typedName } from '../core/typed.js';
import { isFields } from '../core/values.js';
import type { ClientOptions } from './address.js';
import { BoundedLimiter } from './bounded-limiter.js';
import { answerOf, Charge, chargeAll, type Limiter } from './limiter.js';
import { passwordLimiterOption } from './limiter-option.js';
import { Refunds } from './refunds.js';
import { ResetGenerations } from './reset-generations.js';

const MINUTE = 60;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

/**
 * The `throttle` option of `LocalStrategy`. Unknown names are counted like known ones, and case and
 * outer spaces are ignored. If one account has several names, such as a username and an e-mail
 * address, each has its own counts. An attempt is counted before it is checked, so logins that are
 * still running count too.
 *
 * The default counts are in memory, and a restart clears them. Each holds 50,000 keys, and drops
 * the lowest counts first.
 *
 * With your own limiters, keys are 43-character hashes, and `blockDuration` is honoured. Give
 * strategies for different users a different `keyPrefix`. A limiter that fails, or gives no answer
 * in 2 seconds, makes the sign-in an error, so do not use `execEvenly`. `RateLimiterMemory` works,
 * but its size has no limit. `RateLimiterMemcache` is refused, because it cannot lower a count.
 */
export interface ThrottleOptions extends ClientOptions {
  /**
   * A rate-limiter-flexible limiter for failures at one name from one address. Default: 10 in 15
   * minutes, in this process.
   */
  perNameAndAddress?: Limiter | undefined;
  /**
   * A rate-limiter-flexible limiter for failures at one name from anywhere. Default: 100 an hour,
   * in this process.
   */
  perName?: Limiter | undefined;
  /**
   * Limits one address's failures at all names and tenants: `true` for 100 an hour in this process, or
   * a rate-limiter-flexible limiter. `resetThrottle` does not clear it. Default: off, because all
   * visitors share one address behind a proxy that is not trusted.
   */
  perAddress?: Limiter | boolean | undefined;
}

/** The name that is tried, as it was typed. */
export interface Target {
  username: string;
  tenant?: string | undefined;
  /** Looks the name up. Returns text that identifies its account, or undefined if there is none. */
  accountOf: () => Promise<string | undefined>;
}

/** An attempt that counts as a failure unless one of these methods is called. */
export interface CountedAttempt {
  /** The password was right. */
  forgive(): Promise<void>;
  /** The password was never tried. Never rejects. */
  refund(): Promise<void>;
  /** The password was wrong here, but right at another strategy. Never rejects. */
  refundPassword(password: string): Promise<void>;
}

export function throttleOption(value: unknown): ThrottleOptions | false {
  if (value === false) return false;
  must(isFields(value), 'must be false or an object');
  return checkOptions<ThrottleOptions>('LocalStrategy, in "throttle"', value, {
    perNameAndAddress: optional(passwordLimiterOption),
    perName: optional(passwordLimiterOption),
    perAddress: optional((given) =>
      typeof given === 'boolean' ? given : passwordLimiterOption(given),
    ),
    addressOf: optional(callable<ThrottleOptions['addressOf']>),
  });
}

/** Limits the guesses at each name. Every key is a digest, so a store learns no name or address. */
export class Throttle {
  private readonly perNameAndAddress: Limiter;
  private readonly perName: Limiter;
  private readonly perAddress: Limiter | undefined;
  private readonly generations: ResetGenerations;
  private readonly refunds = new Refunds();

  constructor({ perNameAndAddress, perName, perAddress }: ThrottleOptions = {}) {
    this.perNameAndAddress = perNameAndAddress ?? new BoundedLimiter(10, 15 * MINUTE);
    this.perName = perName ?? new BoundedLimiter(100, HOUR);
    this.perAddress = perAddress === true ? new BoundedLimiter(100, HOUR) : perAddress || undefined;
    this.generations = new ResetGenerations(
      perNameAndAddress ?? perName ?? new BoundedLimiter(Infinity, DAY),
      secondsOutlasting([this.perNameAndAddress, this.perName]),
    );
  }

  /** Counts an attempt before it is tried, so that parallel guesses cannot pass the limit. */
  async consume(target: Target, client: string): Promise<CountedAttempt> {
    const spelling = spellingOf(target);
    const name = spelling.map(foldName);
    const generation = await this.generations.of(name, target.accountOf);
    const keyOf = (...parts: string[]): string => digestOf([generation, ...parts]);

    const limits = [
      ...(this.perAddress ? [new Charge(this.perAddress, digestOf(['client', client]))] : []),
      new Charge(this.perNameAndAddress, keyOf('address', ...name, client)),
      new Charge(this.perName, keyOf('name', ...name)),
    ];
    // This counts the failures from this address with this exact spelling. A correct password takes
    // back only those. Otherwise a user's logins would give an attacker elsewhere new guesses, and
    // the owner of `Ada` could guess at `ada`.
    const own = new Charge(
      this.perNameAndAddress,
      keyOf('spelling', ...spelling, client),
      'penalty',
    );
    const refusal = await chargeAll([...limits, own]);
    if (refusal) throw new Refused('throttled', { retryAfter: refusal.retryAfter });

    // Take from `own` first, so that parallel logins cannot take the same point back twice.
    const takeBack = async (most: number): Promise<void> => {
      const points = await answerOf(() => own.takeBack(most));
      await answerOf(() => Promise.all(limits.map((limit) => limit.takeBack(points))));
    };
    const refund = (): Promise<void> => takeBack(1).catch(() => undefined);
    // Failures as `ada ` may have been guesses at `ada`, before someone registered that spelling.
    const isTidy = typedName(target.username) === target.username;
    return {
      forgive: () => takeBack(isTidy ? own.count : 1),
      refund,
      refundPassword: async (password) =>
        this.refunds.allow(name, password) ? refund() : undefined,
    };
  }

  /** Clears both of a name's counts, at every address. */
  async reset(target: Target): Promise<void> {
    await this.generations.next(spellingOf(target).map(foldName), await target.accountOf());
  }
}

function spellingOf({ username, tenant }: Target): string[] {
  return tenant === undefined ? [username] : [username, tenant];
}

/** To a limiter, 0 seconds means for ever. */
function secondsOutlasting(limiters: Limiter[]): number {
  const spans = limiters.flatMap((it) => [it.duration ?? 0, it.blockDuration ?? 0]);
  return limiters.some((it) => it.duration === 0) ? 0 : Math.max(DAY, ...spans);
}
