// Counts how often a callback waits for its provider, by delaying each of the provider's answers.
import { approve } from './load.js';
import { fixed, printTable } from './report.js';
import { inRounds } from './rounds.js';

/** Prints the table, and gives each server's `ms` and `trips`. */
export async function measureCallbacks(servers, { providerOf, delayMs, warmUp, rounds }) {
  async function time(server, delay) {
    const provider = providerOf(server);
    await provider.setDelay(0);
    const finish = await approve(server, 'ada');
    await provider.setDelay(delay);
    const before = await provider.calls();
    const start = performance.now();
    await finish();
    return { ms: performance.now() - start, calls: (await provider.calls()) - before };
  }
  const results = await inRounds(servers, { warmUp, rounds }, async (server) => ({
    ...(await time(server, delayMs)),
    undelayed: (await time(server, 0)).ms,
  }));
  for (const it of Object.values(results)) it.trips = (it.ms - it.undelayed) / delayMs;

  printTable(
    ['Case', 'Callback, ms', 'With no delay, ms', 'Calls', 'Round trips'],
    Object.entries(results).map(([label, { ms, undelayed, calls, trips }]) => [
      label,
      ...[ms, undelayed, calls].map((value) => fixed(value)),
      fixed(trips, 2),
    ]),
  );
  return results;
}
