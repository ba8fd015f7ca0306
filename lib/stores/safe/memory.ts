// What this process has learnt about recent sessions. Forgetting it costs a few more reads.

const GENERATION_SIZE = 25_000;

export interface Known {
  /** The latest renewal that it made or read of. */
  renewedAt: number;
  /** How long the store keeps the session. */
  keptFor?: number;
  isEnded?: boolean;
  /** A renewal that is under way. */
  renewal?: Promise<void> | undefined;
}

/** It has two generations, so that it stays bounded and keeps the sessions that are in use. */
export class Memory {
  private recent = new Map<string, Known>();
  private older = new Map<string, Known>();

  of(id: string): Known {
    let known = this.recent.get(id);
    if (known) return known;
    known = this.older.get(id) ?? { renewedAt: 0 };
    if (this.recent.size >= GENERATION_SIZE) {
      this.older = this.recent;
      this.recent = new Map();
    }
    // An ID that was cut from a header would keep the whole header alive.
    this.recent.set(Buffer.from(id).toString(), known);
    return known;
  }
}
