import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { hashPassword } from '#signin';
import { checkSignedIn, repeat, send } from '../support/load.js';
import { start } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds, median } from '../support/rounds.js';

const WAITING = 300;
const LOGINS = 7;
const password = 'correct horse battery staple';
let names = 0;

/**
 * Keeps 300 guesses under way from one address. Each is at a new name, and is replaced as soon as it
 * is answered. Gives a function that ends the flood.
 */
async function flood({ url }) {
  const stop = new AbortController();
  const { signal } = stop;
  setMaxListeners(0, signal);
  let onFull;
  const full = new Promise((resolve) => (onFull = resolve));
  const guessing = repeat(WAITING, WAITING, async () => {
    while (!signal.aborted) {
      const form = { username: `name-${names++}`, password };
      const { status } = await send(`${url}/login`, { form, from: '198.51.100.1', signal });
      if (status === 401) continue;
      if (status !== 503) throw new Error(`The flood got status ${status}.`);
      onFull();
    }
  }).catch((error) => signal.aborted || Promise.reject(error));
  await Promise.race([full, guessing]);
  return () => (stop.abort(), guessing);
}

/** Gives the milliseconds that a login took, or nothing if it was refused. */
async function timeLogin({ url }) {
  const begin = performance.now();
  const form = { username: 'ada', password };
  const reply = await send(`${url}/login`, { form, from: '192.0.2.1' });
  if (reply.status === 503) return undefined;
  checkSignedIn(reply, 'ada');
  return performance.now() - begin;
}

async function loginsDuringFlood() {
  const server = await start('flood', { passwordHash: await hashPassword(password) });
  await timeLogin(server);
  const conditions = { 'A quiet time': false, 'A flood': true };
  let refused = 0;
  const results = await inRounds(conditions, { warmUp: 0, rounds: 5 }, async (isFlooded) => {
    const end = isFlooded ? await flood(server) : undefined;
    const times = await repeat(LOGINS, 1, async () => {
      // Otherwise each login would arrive just as a slot has been handed on.
      await sleep(Math.random() * 250);
      return timeLogin(server);
    });
    await end?.();
    refused += times.filter((ms) => !ms).length;
    const served = times.filter(Boolean);
    return { ms: median(served), longest: Math.max(...served), after: await timeLogin(server) };
  });
  await server.stop();

  printTable(
    ['A login during', 'Median, ms', `Longest of ${LOGINS}, ms`, 'Just after, ms'],
    Object.entries(results).map(([label, { ms, longest, after }]) => [
      label,
      ...[ms, longest, after].map((value) => fixed(value)),
    ]),
  );
  const [quiet, flooded] = Object.values(results);
  return [
    ['Logins refused', refused, 'at most', 0],
    ['A login during a flood ÷ at a quiet time', flooded.ms / quiet.ms, 'at most', 3],
  ];
}

async function memoryWithManyAddresses() {
  const server = await start('flood', { throttle: { perAddress: true } });
  const rows = [];
  for (let step = 1; step <= 5; step++) {
    const codes = await server.guessFrom(200_000);
    if (!codes.bad_credentials || !codes.busy) throw new Error(JSON.stringify(codes));
    rows.push([step * 200_000, (await server.memory()).heapUsed / 2 ** 20]);
  }
  printTable(
    ['Addresses so far', 'Heap, MB'],
    rows.map((row) => row.map((value) => fixed(value))),
  );
  // A table of counts swings between three quarters full and full.
  return ['Heap at a million addresses ÷ at 200,000', rows[4][1] / rows[0][1], 'at most', 4 / 3];
}

export async function run() {
  printTargets([...(await loginsDuringFlood()), await memoryWithManyAddresses()]);
}
