// Where a signed-in request's time goes, by the sampler behind `node --cpu-prof`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cpuPerRequest, logIn } from '../support/load.js';
import { start, temporaryFile } from '../support/processes.js';
import { fixed, printTable } from '../support/report.js';
import { inRounds } from '../support/rounds.js';

const SESSIONS = 2000;
const REST = 'Node: HTTP, sockets, the event loop';

/** The first that matches a frame takes it, with whatever it calls in Node itself. */
const PARTS = [
  ['Garbage collection', /^ \(garbage collector\)/],
  ['express-session: hashing the session', /express-session\/index\.js hash$/],
  ["express-session: the cookie's signature", /\/cookie-signature\//],
  ['express-session: the rest', /\/(express-session|on-headers|cookie|uid-safe)\//],
  ['Passport', /node_modules\/passport\//],
  ['Ours: the store, with SQLite', /bench\/dist\/sqlite\.js/],
  ['Ours: `userIdSessions` and the guard', /bench\/dist\//],
  ["The app's user look-up", /bench\/servers\/signed-in\.js/],
  ['Express', /node_modules\/(express|router)\//],
  [REST, /^node:(_http_outgoing|_http_server|net) /],
];

/** Each part's share of the samples in which the process was not idle. */
function sharesIn({ nodes }) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const hits = new Map();
  let total = 0;
  (function visit({ callFrame: { url, functionName }, hitCount, children = [] }, caller) {
    if (functionName === '(idle)') return;
    const part = PARTS.find(([, frame]) => frame.test(`${url} ${functionName}`))?.[0] ?? caller;
    hits.set(part, (hits.get(part) ?? 0) + hitCount);
    total += hitCount;
    for (const id of children) visit(byId.get(id), part);
  })(nodes[0], REST);
  return (part) => (hits.get(part) ?? 0) / total;
}

export async function run() {
  const contenders = {};
  for (const kind of ['bare', 'ours']) {
    const server = await start('signed-in', { kind, file: temporaryFile(kind), users: SESSIONS });
    contenders[kind] = { server, visitors: await logIn(server, SESSIONS) };
  }
  const measure = async ({ server, visitors }) => ({ cpu: await cpuPerRequest(server, visitors) });
  // Sampling costs time itself, so the shares are applied to the time without it.
  const totals = await inRounds(contenders, { warmUp: 5, rounds: 15 }, measure);

  const microseconds = {};
  for (const [kind, contender] of Object.entries(contenders)) {
    await contender.server.startProfile();
    for (let round = 0; round < 10; round++) await measure(contender);
    const profile = await contender.server.stopProfile();
    const file = join(import.meta.dirname, `../dist/${kind}.cpuprofile`);
    writeFileSync(file, JSON.stringify(profile));
    const shareOf = sharesIn(profile);
    microseconds[kind] = (part) => shareOf(part) * totals[kind].cpu;
  }

  const row = (part, bare, ours) => [part, fixed(bare), fixed(ours), fixed(ours - bare)];
  printTable(
    ['Part', 'Bare Express, µs', 'Signed in, µs', 'Difference'],
    [
      ...PARTS.map(([part]) => row(part, microseconds.bare(part), microseconds.ours(part))),
      row('Total', totals.bare.cpu, totals.ours.cpu),
    ],
  );
  console.log('\nThe profiles are test/bench/dist/*.cpuprofile, for Chromium DevTools.');
}
