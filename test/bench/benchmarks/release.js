// The working tree against the last release: a signed-in request, and loading the package.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { cpuPerRequest, logIn } from '../support/load.js';
import { start, temporaryFile } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds, median } from '../support/rounds.js';

const RELEASE = '0582e43';
const TODAY = 'Working tree';
const MAX_RATIO = 1.05;
const SESSIONS = 1000;
// Two processes with the same code differ by a few percent, which is as much as the target allows.
const PROCESSES = 7;

const root = join(import.meta.dirname, '../../..');

export async function run() {
  const builds = { [RELEASE]: buildRelease(), [TODAY]: copyToday() };
  const measures = {
    'a signed-in request': await requests(builds),
    '`import`': await loading(builds, 'import', 'index.mjs'),
    '`require`': await loading(builds, 'require', 'index.js'),
  };
  printTargets(
    Object.entries(measures).map(([measure, cpu]) => [
      `CPU for ${measure}, working tree ÷ ${RELEASE}`,
      cpu[TODAY] / cpu[RELEASE],
      'at most',
      MAX_RATIO,
    ]),
  );
}

/** Each build gets such a folder, so that both find the same packages in the same number of steps. */
function newFolder(name) {
  const folder = temporaryFile(name);
  mkdirSync(folder);
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  return folder;
}

function buildRelease() {
  const folder = newFolder('release');
  const archive = join(folder, 'source.tar');
  try {
    execFileSync('git', ['archive', '--output', archive, RELEASE], { cwd: root });
  } catch (cause) {
    const advice = 'In a shallow clone, run: git fetch --unshallow';
    throw new Error(`This benchmark needs commit ${RELEASE} from git. ${advice}`, { cause });
  }
  execFileSync('tar', ['-xf', archive], { cwd: folder });
  execFileSync(process.execPath, ['scripts/build.js', '--no-types'], { cwd: folder });
  return join(folder, 'dist');
}

function copyToday() {
  const dist = join(newFolder('today'), 'dist');
  cpSync(join(import.meta.dirname, '../dist'), dist, { recursive: true });
  return dist;
}

/** Gives each build's CPU time for one request: the median of its processes. */
async function requests(builds) {
  const labels = Object.keys(builds);
  const processes = [];
  for (let at = 0; at < PROCESSES * labels.length; at++) {
    const label = labels[at % labels.length];
    const server = await start('build', { dist: builds[label], file: temporaryFile(`${at}.db`) });
    processes.push({ label, server, visitors: await logIn(server, SESSIONS) });
  }
  const results = await inRounds(processes, { warmUp: 6, rounds: 14 }, async (it) => ({
    cpu: await cpuPerRequest(it.server, it.visitors),
  }));
  await Promise.all(processes.map(({ server }) => server.stop()));

  const timesOf = (label) =>
    processes.flatMap((it, at) => (it.label === label ? results[at].cpu : []));
  const summaryOf = (cpus) => [median(cpus), Math.min(...cpus), Math.max(...cpus)];
  printTable(
    ['A signed-in request', 'CPU, µs', 'Fastest process', 'Slowest process'],
    labels.map((label) => [label, ...summaryOf(timesOf(label)).map((cpu) => fixed(cpu))]),
  );
  return Object.fromEntries(labels.map((label) => [label, median(timesOf(label))]));
}

/** Gives each build's CPU time for loading `file` into a new process. */
async function loading(builds, way, file) {
  const program = join(import.meta.dirname, '../servers/load.cjs');
  const results = await inRounds(builds, { warmUp: 4, rounds: 100 }, (dist) =>
    JSON.parse(execFileSync(process.execPath, [program, way, join(dist, file)])),
  );
  const rows = Object.entries(results);
  printTable(
    [`\`${way}\``, 'CPU, ms', 'By the clock, ms'],
    rows.map(([label, { cpu, ms }]) => [label, fixed(cpu, 1), fixed(ms, 1)]),
  );
  return Object.fromEntries(rows.map(([label, { cpu }]) => [label, cpu]));
}
