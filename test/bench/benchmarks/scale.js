import { createHash, createHmac, randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { SqliteSessionStore } from '#signin/sqlite';
import { DAY_MS, SECRET } from '../support/app.js';
import { checkSignedIn, cpuPerRequest, send } from '../support/load.js';
import { start, temporaryFile } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';
import { openDatabase } from '../support/sqlite.js';

const SIZES = [100_000, 1_000_000];
const USERS = 10_000;
const REQUESTS = 2000;
const PRUNED = 100_000;
const MB = 2 ** 20;

/** As scattered as real IDs, and known without a list. */
const sessionId = (n) => createHash('sha256').update(String(n)).digest('base64url').slice(0, 32);

function visitor(n) {
  const id = sessionId(n);
  const signature = createHmac('sha256', SECRET).update(id).digest('base64').replace(/=+$/, '');
  return { id: n % USERS, cookie: `connect.sid=${encodeURIComponent(`s:${id}.${signature}`)}` };
}

function fill(file, size) {
  const db = openDatabase(file);
  db.pragma('cache_size = -500000');
  const store = new SqliteSessionStore(db, { pruneInterval: 0 });
  const expires = new Date(Date.now() + DAY_MS).toISOString();
  const cookie = { originalMaxAge: DAY_MS, expires, httpOnly: true, path: '/' };
  const signinLogin = { at: Date.now() };
  db.transaction(() => {
    for (let n = 0; n < size; n++) {
      store.set(sessionId(n), { cookie, passport: { user: n % USERS }, signinLogin });
    }
  })();
  db.close();
}

/** The longest hold of the event loop during `work`, while a visitor makes a request every 5 ms. */
async function longestHold(server, visit, work) {
  let isDone = false;
  await server.watchLoop();
  const start = performance.now();
  const visits = async () => {
    while (!isDone) await visit().then(() => sleep(5));
  };
  await Promise.all([visits(), work().finally(() => (isDone = true))]);
  return { holdMs: await server.longestHold(), seconds: (performance.now() - start) / 1000 };
}

/** Prunes a tenth of the sessions while visitors read, and another while they log in. */
async function measurePrunes({ server, file, size }) {
  const step = size / PRUNED;
  const traffic = {
    async reads() {
      const { id, cookie } = visitor(randomInt(PRUNED) * step + step - 1);
      checkSignedIn(await send(`${server.url}/me`, { cookie }), id);
    },
    async logins() {
      const id = randomInt(USERS);
      checkSignedIn(await send(`${server.url}/login/${id}`), id);
    },
  };
  const prune = async () => {
    const count = await server.prune();
    if (count !== PRUNED) throw new Error(`The prune removed ${count} sessions.`);
  };

  const results = [];
  for (const [at, [name, visit]] of Object.entries(traffic).entries()) {
    const due = `serial <= ${size} AND (serial - 1) % ${step} = ${at}`;
    openDatabase(file)
      .exec(`UPDATE sessions SET expires = 1 WHERE ${due}; PRAGMA wal_checkpoint(TRUNCATE)`)
      .close();
    const control = await longestHold(server, visit, () => sleep(5000));
    results.push({ name, controlMs: control.holdMs, ...(await longestHold(server, visit, prune)) });
  }
  return results;
}

export async function run() {
  const contenders = {};
  for (const size of SIZES) {
    const file = temporaryFile(`${size}.db`);
    fill(file, size);
    const server = await start('signed-in', { kind: 'ours', file, users: USERS });
    contenders[fixed(size)] = { server, file, size };
  }
  const results = await inRounds(contenders, { warmUp: 5, rounds: 21 }, async (contender) => {
    const { server, size } = contender;
    const visitors = Array.from({ length: REQUESTS }, () => visitor(randomInt(size)));
    return { cpu: await cpuPerRequest(server, visitors), rss: await server.rss() };
  });
  printTable(
    ['Stored sessions', 'CPU per request, µs', 'Resident memory, MB'],
    Object.entries(results).map(([label, { cpu, rss }]) => [label, fixed(cpu), fixed(rss / MB)]),
  );

  const prunes = await measurePrunes(Object.values(contenders).at(-1));
  printTable(
    [`Pruning ${fixed(PRUNED)}`, 'Takes, s', 'Longest hold, ms', 'With no prune, ms'],
    prunes.map(({ name, seconds, holdMs, controlMs }) => [
      `During ${name}`,
      ...[seconds, holdMs, controlMs].map((figure) => fixed(figure, 1)),
    ]),
  );

  const [small, large] = Object.values(results);
  printTargets([
    ['CPU, large ÷ small', large.cpu / small.cpu, 'at most', 1.2],
    ['Memory, large ÷ small', large.rss / small.rss, 'at most', 1.2],
    ...prunes.map(({ name, holdMs }) => [`Longest hold during ${name}, ms`, holdMs, 'at most', 20]),
  ]);
}
