import { withDeadline } from '../deadline.js';
import { SignInError, type Failure } from '../errors.js';
import { fieldsOf, type Awaitable } from '../values.js';

const DEADLINE_MS = 2000;

/** A limiter's count for one key. */
export interface Count {
  readonly consumedPoints: number;
  readonly msBeforeNext: number;
}

/** What the throttle uses of a rate-limiter-flexible limiter, from any copy of that package. */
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

/** The answer of a limiter. If it fails or is silent, nobody may sign in uncounted. */
export async function answerOf<T>(call: () => Awaitable<T>): Promise<T> {
  try {
    const silence = (): Error => new Error('The limiter gave no answer in 2 seconds.');
    return await withDeadline(Promise.resolve(call()), DEADLINE_MS, silence);
  } catch (cause) {
    const message = "The throttle's limiter failed or gave no answer. Check that its store is up.";
    throw new SignInError('misconfigured', message, { cause });
  }
}

/** One attempt's point in one count. */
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
    // A count that was read while a parallel call had it below zero.
    if (points <= 0) return 0;
    const { consumedPoints } = await this.limiter.reward(this.key, points);
    // Limiters go below zero when the window has ended meanwhile, which would be free guesses.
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
      // A refusal from the limiter's own cache counted nothing, and a refund under `blockDuration`
      // would make the next attempt start the block anew.
      this.refundable = (thrown as Count).consumedPoints > 0 && !this.limiter.blockDuration;
      return thrown as Count;
    }
  }
}

/** Makes the charges in order. If one is refused, none of them counts, and this gives why. */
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
