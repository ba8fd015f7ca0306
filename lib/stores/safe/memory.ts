// What this process has learnt about recent sessions. Forgetting it costs a few more reads.

const GENERATION_SIZE = 25_000;

export interface Known {
  /** When the session was last extended, as far as this process knows. */
  extendedAt: number;
  /** How long the store keeps the session. It is Infinity if only the store knows. */
  keptFor?: number;
  /** When `keptFor` was read. */
  readAt?: number;
  isEnded?: boolean;
  /** An extension that is under way. */
  extension?: Promise<void> | undefined;
}

/**
 * A bounded cache. When `recent` fills up it replaces `older`, so only idle sessions are dropped.
 */
export class Memory {
  private recent = new Map<string, Known>();
  private older = new Map<string, Known>();

  of(id: string): Known {
    let known = this.recent.get(id);
    if (known) return known;
    known = this.older.get(id) ?? { extendedAt: 0 };
    if (this.recent.size >= GENERATION_SIZE) {
      this.older = this.recent;
      this.recent = new Map();
    }
    // Copy the ID, because V8 keeps a whole header in memory while a slice of it is in use.
    this.recent.set(Buffer.from(id).toString(), known);
    return known;
  }
}
