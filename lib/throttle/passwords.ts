import { randomInt } from 'node:crypto';
import { digestOf } from '../crypto.js';
import type { Failure } from '../errors.js';
import type { SignInRequest } from '../hosts/index.js';
import { callable, checkOptions, must, optional } from '../options.js';
import { isFields } from '../values.js';
import { clientOf, type ClientOptions } from './address.js';
import { BoundedLimiter } from './bounded-limiter.js';
import { answerOf, Charge, chargeAll, limiterOption, refundAll, type Limiter } from './limiter.js';

const MINUTE = 60;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

/** The `throttle` option of `LocalStrategy`. */
export interface ThrottleOptions extends ClientOptions {
  /** A rate-limiter-flexible limiter, in place of 10 failures in 15 minutes in this process. */
  perNameAndAddress?: Limiter | undefined;
  /** A rate-limiter-flexible limiter, in place of 100 failures an hour in this process. */
  perName?: Limiter | undefined;
}

/** An attempt that has been counted as a failure, until one of these says otherwise. */
export interface CountedAttempt {
  /** The password was right. */
  forgive(): Promise<void>;
  /** The password was never tried. Never rejects. */
  refund(): Promise<void>;
}

export function throttleOption(value: unknown): ThrottleOptions | false {
  if (value === false) return false;
  must(isFields(value), 'must be false or an object');
  return checkOptions<ThrottleOptions>('LocalStrategy, in "throttle"', value, {
    perNameAndAddress: optional(limiterOption),
    perName: optional(limiterOption),
    addressOf: optional(callable<ThrottleOptions['addressOf']>),
  });
}

/** Limits the guesses at each name. Every key is a digest, so a store learns no name or address. */
export class Throttle {
  private readonly perNameAndAddress: Limiter;
  private readonly perName: Limiter;
  /**
   * Limiters cannot list a name's keys. So all of them include the name's "era", a number kept
   * where every process sees it, and a reset starts a new one.
   */
  private readonly eras: Limiter;
  private readonly addressOf: ThrottleOptions['addressOf'];

  constructor({ perNameAndAddress, perName, addressOf }: ThrottleOptions = {}) {
    this.perNameAndAddress = perNameAndAddress ?? new BoundedLimiter(10, 15 * MINUTE);
    this.perName = perName ?? new BoundedLimiter(100, HOUR);
    this.eras = perNameAndAddress ?? perName ?? new BoundedLimiter(Infinity, DAY);
    this.addressOf = addressOf;
  }

  /** Counts an attempt before it is tried, so that parallel guesses cannot pass the limit. */
  async admit(username: string, req: SignInRequest): Promise<CountedAttempt | Failure> {
    const name = fold(username);
    const network = await clientOf(req, this.addressOf);
    const era = (await answerOf(() => this.eras.get(eraKeyOf(name))))?.consumedPoints ?? 0;
    const keyOf = (...parts: string[]): string => digestOf([era, ...parts]);

    const here = new Charge(this.perNameAndAddress, keyOf('address', name, network));
    const anywhere = new Charge(this.perName, keyOf('name', name));
    // The share of both that a success here forgives. Not another address's guesses, nor those
    // at another spelling: where `Ada` and `ada` are two accounts, one could guess at the other for ever.
    const own = new Charge(this.perNameAndAddress, keyOf('spelling', username, network), 'penalty');

    const charges = [here, anywhere, own];
    const forgive = async (): Promise<void> => {
      const points = await answerOf(() => own.takeBack(own.count));
      await answerOf(() => Promise.all([here.takeBack(points), anywhere.takeBack(points)]));
    };
    return (await chargeAll(charges)) ?? { forgive, refund: () => refundAll(charges) };
  }

  /** Clears both of a name's counts, at every address. */
  async reset(username: string): Promise<void> {
    const limiters = [this.perNameAndAddress, this.perName];
    // The era must outlast the counts that it hides. To a limiter, 0 seconds means for ever.
    const spans = limiters.flatMap((it) => [it.duration ?? 0, it.blockDuration ?? 0]);
    const seconds = limiters.some((it) => it.duration === 0) ? 0 : Math.max(DAY, ...spans);
    await answerOf(() => this.eras.set(eraKeyOf(fold(username)), randomInt(1, 2 ** 31), seconds));
  }
}

/** Apps and databases take such spellings for one name, so each must not bring guesses of its own. */
function fold(username: string): string {
  const visible = username.replace(/\p{DI}/gu, '').normalize('NFKC');
  return visible.replace(/\s+/g, ' ').replace(/[‘’]/g, "'").trim().toLowerCase();
}

function eraKeyOf(name: string): string {
  return digestOf(['era', name]);
}
