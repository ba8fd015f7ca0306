const CAPACITY = 10_000;

/** A map whose entries expire. When it is full, it drops the oldest entry. */
export class Store<Value> {
  private readonly entries = new Map<string, { value: Value; expires: number }>();

  set(key: string, value: Value, seconds = Infinity): void {
    this.entries.delete(key);
    this.entries.set(key, { value, expires: Date.now() + seconds * 1000 });
    for (const oldest of this.entries.keys()) {
      if (this.entries.size <= CAPACITY) break;
      this.entries.delete(oldest);
    }
  }

  get(key: string): Value | undefined {
    const entry = this.entries.get(key);
    return entry && entry.expires > Date.now() ? entry.value : undefined;
  }

  /** Returns the value and removes it. */
  take(key: string): Value | undefined {
    const value = this.get(key);
    this.entries.delete(key);
    return value;
  }
}
