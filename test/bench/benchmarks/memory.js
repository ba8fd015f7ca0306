import { setTimeout as sleep } from 'node:timers/promises';
import { approve, repeat, send } from '../support/load.js';
import { start } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';

const MARKS = [1000, 5000, 10_000];
const MB = 2 ** 20;

const SIGN_INS = {
  finished: async (server, user) => (await approve(server, `user-${user}`))(),
  async abandoned({ url }) {
    const { location, cookie } = await send(`${url}/start`);
    if (!location || !cookie) throw new Error('The sign-in did not start.');
  },
};

/** Megabytes in use after each of the marks. */
async function memoryAtMarks(server, signIn) {
  const sizes = [];
  for (const [at, mark] of MARKS.entries()) {
    const done = MARKS[at - 1] ?? 0;
    await repeat(mark - done, 10, (index) => signIn(server, done + index));
    await server.emptyStore();
    // `fetch` lets go of a finished call at its next timer tick.
    await sleep(1500);
    const { heapUsed, external } = await server.memory();
    sizes.push((heapUsed + external) / MB);
  }
  return sizes;
}

export async function run() {
  const mock = await start('mock', {}, { NODE_ENV: 'test' });
  const cases = Object.keys(SIGN_INS).flatMap((how) => [false, true].map((peer) => [how, peer]));
  // All at once, since memory does not depend on what else is running.
  const results = await Promise.all(
    cases.map(async ([how, peer]) => {
      const settings = { provider: 'google', options: mock.apps.google, peer };
      const sizes = await memoryAtMarks(await start('providers', settings), SIGN_INS[how]);
      return { how, peer, sizes };
    }),
  );

  printTable(
    ['Sign-ins', ...MARKS.map((mark) => `MB after ${fixed(mark)}`)],
    results.map(({ how, peer, sizes }) => [
      `${peer ? 'passport-google-oauth20' : 'Ours'}, ${how}`,
      ...sizes.map((size) => fixed(size, 2)),
    ]),
  );
  printTargets(
    results
      .filter(({ peer }) => !peer)
      .map(({ how, sizes }) => [`Last ÷ first, ${how}`, sizes.at(-1) / sizes[0], 'at most', 1.05]),
  );
}
