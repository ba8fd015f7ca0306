// Each process has a limit on its heap, so the run fails if `add` needs more.
import { hashPassword } from '#signin';
import { PASSWORD } from '../support/accounts.js';
import { withPostgres } from '../support/postgres.js';
import { start } from '../support/processes.js';
import { fixed, printTable } from '../support/report.js';

const count = 100_000;
const WAYS = [
  { size: 2000, heapMB: 48 },
  { size: count, heapMB: 192 },
];

async function measure(newDatabase) {
  const passwordHash = await hashPassword(PASSWORD, { cost: 4 });
  const rows = [];
  for (const { size, heapMB } of WAYS) {
    const env = { NODE_ENV: 'production', NODE_OPTIONS: `--max-old-space-size=${heapMB}` };
    const server = await start('accounts', { postgres: await newDatabase() }, env);
    const { seconds, stored, peakMB } = await server.add({ count, size, passwordHash });
    if (stored !== count) throw new Error(`Only ${stored} users were stored.`);
    rows.push([fixed(size), fixed(seconds, 1), fixed(heapMB), fixed(peakMB)]);
  }
  return rows;
}

export async function run() {
  const head = ['Users in each list', 'Seconds', "The heap's limit, MB", 'Peak process size, MB'];
  printTable(head, await withPostgres(measure));
}
