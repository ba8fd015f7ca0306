// What a new process pays: for loading the package, and then for its first sign-in.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { approve } from '../support/load.js';
import { start } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';

const DELAY_MS = 50;
const PEERS = [
  'passport-google-oauth20',
  'passport-github2',
  'passport-gitlab2',
  'passport-local',
  'bcrypt',
];

export async function run() {
  printTargets([...(await loading()), ...(await firstSignIn())]);
}

async function loading() {
  const contenders = {
    'Ours, import': ['import', '#signin'],
    'The five, import': ['import', ...PEERS],
    'Ours, require': ['require', '../dist/index.js'],
    'The five, require': ['require', ...PEERS],
  };
  const program = join(import.meta.dirname, '../servers/load.cjs');
  const results = await inRounds(contenders, { warmUp: 2, rounds: 21 }, (args) =>
    JSON.parse(execFileSync(process.execPath, [program, ...args], { encoding: 'utf8' })),
  );
  printTable(
    ['Loading', 'CPU, ms', 'By the clock, ms'],
    Object.entries(results).map(([label, { cpu, ms }]) => [label, fixed(cpu, 1), fixed(ms, 1)]),
  );
  return ['import', 'require'].map((way) => {
    const ratio = results[`Ours, ${way}`].cpu / results[`The five, ${way}`].cpu;
    return [`CPU to ${way}, ours ÷ the five`, ratio, 'at most', 1];
  });
}

async function firstSignIn() {
  const mock = await start('mock', {}, { NODE_ENV: 'test' });
  const google = { provider: 'google', options: mock.apps.google };
  const contenders = { Ours: google, 'passport-google-oauth20': { ...google, peer: true } };

  async function timeFirstCallback(settings, delayMs) {
    await mock.setDelay(delayMs);
    const server = await start('providers', settings);
    const finish = await approve(server, 'ada');
    const [cpuBefore, before] = [await server.cpu(), performance.now()];
    await finish();
    const ms = performance.now() - before;
    const cpu = ((await server.cpu()) - cpuBefore) / 1000;
    await server.stop();
    return { ms, cpu };
  }
  const results = await inRounds(contenders, { warmUp: 1, rounds: 11 }, async (settings) => ({
    ...(await timeFirstCallback(settings, DELAY_MS)),
    // A new process's own time varies by tens of milliseconds, so trips are counted by a long delay.
    slow: (await timeFirstCallback(settings, 10 * DELAY_MS)).ms,
  }));

  const tripsOf = ({ ms, slow }) => (slow - ms) / (9 * DELAY_MS);
  printTable(
    ['First Google sign-in', 'CPU, ms', 'By the clock, ms', 'Round trips'],
    Object.entries(results).map(([label, it]) => [
      label,
      fixed(it.cpu),
      fixed(it.ms),
      fixed(tripsOf(it), 2),
    ]),
  );
  const share = fixed(results.Ours.ms / results['passport-google-oauth20'].ms, 2);
  const measure = `Round trips of the first sign-in (${share} of the peer's time)`;
  return [[measure, Math.round(tripsOf(results.Ours)), 'at most', 1]];
}
