// A cookie can be sent again, so the server remembers which one-time values have been used.
import { sha256 } from '../core/crypto.js';
import type { Awaitable } from '../core/values.js';
import { answerOf, type Limiter } from './limiter.js';

const CAPACITY = 100_000;

/** Something that works once, until `expires` (epoch milliseconds). */
export interface Spendable {
  id: string;
  expires: number;
}

export interface SingleUse {
  isSpent(thing: Spendable): Awaitable<boolean>;
  /** Marks it as used. Only the first caller gets true. */
  spend(thing: Spendable): Awaitable<boolean>;
  /** Undoes `spend`, when the work failed through no fault of the visitor's. */
  release(thing: Spendable): Awaitable<unknown>;
}

/** Remembers in this process. */
export class MemoryReplayCache implements SingleUse {
  readonly #expiries = new Map<string, number>();
  /** What expires by this time may have been forgotten, so all of it counts as spent. */
  #forgottenUpTo = 0;

  /**
   * Set `mayForget` if this is only a second check. A full list then forgets instead of refusing.
   */
  constructor(
    private readonly capacity = CAPACITY,
    private readonly mayForget = false,
  ) {}

  isSpent({ id, expires }: Spendable): boolean {
    return expires <= this.#forgottenUpTo || this.#expiries.has(keyOf(id));
  }

  spend(thing: Spendable): boolean {
    if (this.isSpent(thing)) return false;
    if (this.#expiries.size >= this.capacity) this.#makeRoom();
    this.#expiries.set(keyOf(thing.id), thing.expires);
    return true;
  }

  release({ id }: Spendable): void {
    this.#expiries.delete(keyOf(id));
  }

  /** Drops the oldest tenth at once, so that this is seldom needed. */
  #makeRoom(): void {
    for (const [key, expires] of this.#expiries) {
      if (this.#expiries.size < this.capacity * 0.9) return;
      this.#expiries.delete(key);
      if (!this.mayForget) this.#forgottenUpTo = Math.max(this.#forgottenUpTo, expires);
    }
  }
}

/** Remembers in a limiter that all of the app's servers share. */
export class SharedReplayCache implements SingleUse {
  constructor(private readonly limiter: Limiter) {}

  async isSpent({ id }: Spendable): Promise<boolean> {
    return ((await answerOf(() => this.limiter.get(keyOf(id))))?.consumedPoints ?? 0) > 0;
  }

  async spend({ id }: Spendable): Promise<boolean> {
    return (await answerOf(() => this.limiter.penalty(keyOf(id), 1))).consumedPoints === 1;
  }

  release({ id }: Spendable): Promise<unknown> {
    return answerOf(() => this.limiter.reward(keyOf(id), 1));
  }
}

/**
 * Marks the value as used and runs `work`, undoing that if it throws. Returns false if already
 * used.
 */
export async function spendOn(
  singleUse: SingleUse,
  thing: Spendable,
  work: () => Promise<unknown>,
): Promise<boolean> {
  if (!(await singleUse.spend(thing))) return false;
  try {
    await work();
    return true;
  } catch (error) {
    await Promise.allSettled([singleUse.release(thing)]);
    throw error;
  }
}

function keyOf(id: string): string {
  return sha256(`spent:${id}`).slice(0, 22);
}
