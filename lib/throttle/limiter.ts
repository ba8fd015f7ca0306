import { withDeadline } from '../core/deadline.js';
import { SignInError, type Failure } from '../core/errors.js';
import { fieldsOf, type Awaitable } from '../core/values.js';

const DEADLINE_MS = 2000;

/** A limiter's count for one key. */
export interface Count {
  readonly consumedPoints: number;
  readonly msBeforeNext: number;
}

/** A limiter from rate-limiter-flexible. These are the members that the library uses. */
export interface Limiter {
  readonly duration?: number;
  readonly blockDuration?: number;
  /** Rejects with the count once that is over the limit. */
  consume(key: string, points: number): Awaitable<Count>;
  penalty(key: string, points: number): Awaitable<Count>;
  reward(key: string, points: number): Awaitable<Count>;
  get(key: string): Awaitable<Count | null>;
  set(key: string, points: number, seconds: number): Awaitable<unknown>;
}

/** Calls a limiter. If that fails or hangs, this throws, so that no attempt goes uncounted. */
export async function answerOf<T>(call: () => Awaitable<T>): Promise<T> {
  try {
    const silence = (): Error => new Error('The limiter gave no answer in 2 seconds.');
    return await withDeadline(Promise.resolve(call()), DEADLINE_MS, silence);
  } catch (cause) {
    const message = "The throttle's limiter failed or gave no answer. Check that its store is up.";
    throw new SignInError('misconfigured', message, { cause });
  }
}

/** The point that one attempt adds to one count. It can be taken back. */
export class Charge {
  /** The count, with this point in it. */
  count = 0;
  private made: Promise<unknown> = Promise.resolve();
  private refundable = false;

  /** `consume` adds the point within the limit, and `penalty` adds it regardless. */
  constructor(
    private readonly limiter: Limiter,
    private readonly key: string,
    private readonly method: 'consume' | 'penalty' = 'consume',
  ) {}

  /** Adds the point. Gives the count if it is refused. */
  make(): Promise<Count | undefined> {
    return answerOf(() => (this.made = this.add()));
  }

  /** Takes the point back, even if the limiter counts it long after the deadline. */
  async refund(): Promise<void> {
    await this.made;
    if (this.refundable) await this.takeBack(1);
  }

  /** Lowers the count, but not below zero. Gives the number of points that were there to take. */
  async takeBack(points: number): Promise<number> {
    // `points` can be negative if it was read while a parallel call had the count below zero.
    if (points <= 0) return 0;
    const { consumedPoints } = await this.limiter.reward(this.key, points);
    // If the window has ended meanwhile, the count goes below zero, which would allow extra
    // guesses.
    const excess = Math.min(points, Math.max(0, -consumedPoints));
    if (excess > 0) await this.limiter.penalty(this.key, excess);
    return points - excess;
  }

  private async add(): Promise<Count | undefined> {
    try {
      this.count = (await this.limiter[this.method](this.key, 1)).consumedPoints;
      this.refundable = true;
      return undefined;
    } catch (thrown) {
      if (typeof fieldsOf(thrown).msBeforeNext !== 'number') throw thrown;
      // Do not refund a refusal from the limiter's cache, which counted nothing. Nor refund under
      // `blockDuration`, where the next attempt would then restart the block.
      this.refundable = (thrown as Count).consumedPoints > 0 && !this.limiter.blockDuration;
      return thrown as Count;
    }
  }
}

/** Makes the charges in order. If one is refused, it refunds them all and returns the failure. */
export async function chargeAll(charges: Charge[]): Promise<Failure | undefined> {
  for (const charge of charges) {
    const refusal = await charge.make().catch((error: unknown) => {
      void refundAll(charges); // The limiter is down: waiting for it again would only delay the error.
      throw error;
    });
    if (!refusal) continue;
    await refundAll(charges);
    return throttled(refusal);
  }
  return undefined;
}

/** Never rejects. */
export async function refundAll(charges: Charge[]): Promise<void> {
  await Promise.allSettled(charges.map((charge) => answerOf(() => charge.refund())));
}

function throttled({ msBeforeNext }: Count): Failure {
  return {
    code: 'throttled',
    message: 'Too many attempts. Try again later.',
    // A count that never ends has a negative time.
    ...(msBeforeNext >= 0 && { retryAfter: Math.max(1, Math.ceil(msBeforeNext / 1000)) }),
  };
}
