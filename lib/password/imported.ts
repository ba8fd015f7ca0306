// Passwords whose hashes another library made, which the app compares itself.
import { askApp } from '../core/deadline.js';
import { formsOf, inputFor, MIN_COST } from './format.js';
import { makeHash, pad, type Match } from './hash.js';
import { lendingSlot } from './slots.js';

/** Padding comes in pieces of a sixteenth of a comparison, which is four steps of cost. */
const PIECE_STEPS = 4;

/**
 * Calls `compare`, and makes any failure take as long as one at `cost`. Call it inside
 * `inHashingSlot`.
 */
export async function matchImported(
  password: string,
  compare: () => unknown,
  cost: number,
): Promise<Match | undefined> {
  const start = performance.now();
  let isMatch = false;
  try {
    isMatch = (await lendingSlot(() => askApp('compareImported', compare))) === true;
  } finally {
    if (!isMatch) await padAfter(performance.now() - start, cost, formsOf(password).length);
  }
  // Use a random salt. One derived from a weak hash would be as easy to attack as that hash.
  const rehash = (higher: number): Promise<string> => makeHash(inputFor(password), higher);
  return isMatch ? { cost: 0, rehash } : undefined;
}

/**
 * Does dummy work until the total, with `spentMs`, equals this many comparisons. It measures
 * bcrypt's speed as it goes, so it also works on a busy server.
 */
async function padAfter(spentMs: number, cost: number, comparisons: number): Promise<void> {
  const pieceCost = Math.max(MIN_COST, cost - PIECE_STEPS);
  const pieces = comparisons * 2 ** (cost - pieceCost);
  const start = performance.now();
  for (let done = 1; ; done++) {
    await pad(pieceCost);
    const msPerPiece = (performance.now() - start) / done;
    if (done + spentMs / msPerPiece >= pieces) return;
  }
}
