import type { Count, Limiter } from './limiter.js';

const CAPACITY = 50_000;

interface Entry {
  points: number;
  endsAt: number;
}

/**
 * An in-memory limiter with fixed windows and a limited size. rate-limiter-flexible's keeps any
 * number of keys, each with a timer, and here a visitor chooses the keys.
 */
export class BoundedLimiter implements Limiter {
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly points: number,
    readonly duration: number,
  ) {}

  consume(key: string, points: number): Promise<Count> {
    const count = this.penalty(key, points);
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- as limiters do
    return count.consumedPoints > this.points ? Promise.reject(count) : Promise.resolve(count);
  }

  penalty(key: string, points: number): Count {
    const entry = this.liveEntry(key) ?? this.set(key, 0, this.duration);
    entry.points += points;
    if (entry.points === 0) this.entries.delete(key);
    return countOf(entry);
  }

  reward(key: string, points: number): Count {
    return this.penalty(key, -points);
  }

  get(key: string): Count | null {
    const entry = this.liveEntry(key);
    return entry ? countOf(entry) : null;
  }

  set(key: string, points: number, seconds: number): Entry {
    if (this.entries.size >= CAPACITY) this.makeRoom();
    const entry = { points, endsAt: Date.now() + seconds * 1000 };
    this.entries.set(key, entry);
    return entry;
  }

  private liveEntry(key: string): Entry | undefined {
    const entry = this.entries.get(key);
    return entry && entry.endsAt > Date.now() ? entry : undefined;
  }

  /**
   * Drops a quarter of the entries: ended windows first, and then the lowest counts. To push a
   * count out, an attacker must raise all the others as high, at the price of a hash for each
   * point.
   */
  private makeRoom(): void {
    const now = Date.now();
    const weightOf = ({ points, endsAt }: Entry): number => (endsAt > now ? points : 0);
    const weights = Int32Array.from(this.entries.values(), weightOf).sort();
    const cutOff = weights[CAPACITY / 4 - 1] ?? 0;
    let ties = CAPACITY / 4 - weights.indexOf(cutOff);
    for (const [key, entry] of this.entries) {
      const weight = weightOf(entry);
      if (weight < cutOff || (weight === cutOff && ties-- > 0)) this.entries.delete(key);
    }
  }
}

function countOf({ points, endsAt }: Entry): Count {
  return { consumedPoints: points, msBeforeNext: endsAt - Date.now() };
}
