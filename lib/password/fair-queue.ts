type Owner = string | undefined;

/** A queue of limited size in which owners take turns. It keeps nothing of an owner who has left. */
export class FairQueue<Item> {
  /** Each owner's items, oldest first. The order of the map is the order of the turns. */
  private readonly lines = new Map<Owner, Item[]>();
  private size = 0;

  constructor(private readonly capacity: number) {}

  get isFull(): boolean {
    return this.size >= this.capacity;
  }

  has(owner: Owner): boolean {
    return this.lines.has(owner);
  }

  /**
   * Adds the item. If the queue was full, removes and returns the newest item of the longest line.
   */
  add(owner: Owner, item: Item): Item | undefined {
    const own = this.lines.get(owner) ?? [];
    own.push(item);
    this.lines.set(owner, own);
    if (++this.size <= this.capacity) return undefined;

    // In a tie the newcomer loses, since the other has waited longer.
    let [loser, longest] = [owner, own];
    for (const [other, line] of this.lines) {
      if (line.length > longest.length) [loser, longest] = [other, line];
    }
    return this.takeFrom(loser, longest, -1);
  }

  /** Takes the oldest item of the owner whose turn it is. */
  take(): Item | undefined {
    const [first] = this.lines;
    if (!first) return undefined;
    this.sendToBack(first[0]);
    return this.takeFrom(...first, 0);
  }

  /** Lets every other owner go first. */
  sendToBack(owner: Owner): void {
    const line = this.lines.get(owner);
    if (!line) return;
    this.lines.delete(owner);
    this.lines.set(owner, line);
  }

  /** Takes out the items that pass the test. */
  remove(test: (item: Item) => unknown): Item[] {
    const removed: Item[] = [];
    for (const [owner, line] of this.lines) {
      for (let index = line.length - 1; index >= 0; index--) {
        if (test(line[index]!)) removed.push(this.takeFrom(owner, line, index));
      }
    }
    return removed;
  }

  private takeFrom(owner: Owner, line: Item[], index: number): Item {
    if (line.length === 1) this.lines.delete(owner);
    this.size--;
    return line.splice(index, 1)[0]!;
  }
}
