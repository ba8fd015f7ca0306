/** For a slow or busy machine. */
const MAX_ROUNDS = process.argv.includes('--quick') ? 3 : Infinity;

export function median(values) {
  const sorted = values.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Gives every contender a turn in each round, in an order that rotates, so that a busy moment
 * falls on all alike. `measure` gives named figures, and the result has their medians by label.
 */
export async function inRounds(contenders, { warmUp, rounds }, measure) {
  const labels = Object.keys(contenders);
  const samples = Object.fromEntries(labels.map((label) => [label, []]));
  for (let round = 0; round < warmUp + Math.min(rounds, MAX_ROUNDS); round++) {
    for (const turn of labels.keys()) {
      const label = labels[(round + turn) % labels.length];
      const figures = await measure(contenders[label], label);
      if (round >= warmUp) samples[label].push(figures);
    }
  }
  const mediansOf = (all) =>
    Object.fromEntries(Object.keys(all[0]).map((key) => [key, median(all.map((it) => it[key]))]));
  return Object.fromEntries(labels.map((label) => [label, mediansOf(samples[label])]));
}
