// Installs the peers, builds the package, and runs the benchmarks named on the command line, or all.
import { execFileSync } from 'node:child_process';
import { availableParallelism, cpus, loadavg } from 'node:os';
import { join } from 'node:path';
import { stopAll } from './support/processes.js';
import { verdicts } from './support/report.js';

const USUAL = [
  'cold-start',
  'callback',
  'company',
  'passwords',
  'flood',
  'memory',
  'request',
  'stores',
  'store-calls',
  'set-up',
  'release',
  'factors',
  'scale',
  'bearer',
  'accounts',
  'accounts-timing',
  'accounts-scale',
  'accounts-add',
];
const KNOWN = [...USUAL, 'profile'];

const named = process.argv.slice(2).filter((word) => word !== '--quick');
if (!named.every((name) => KNOWN.includes(name))) {
  console.error(`Usage: npm run bench -- [--quick] [${KNOWN.join('] [')}]`);
  process.exit(2);
}

const root = join(import.meta.dirname, '../..');
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });
node('scripts/setup.js');
node('scripts/setup.js', 'test');
node('scripts/setup.js', import.meta.dirname);

// A build of its own, so that work on the package cannot change what is being measured.
node('scripts/build.js', join(import.meta.dirname, 'dist'), '--no-types');

console.log(
  `Node ${process.versions.node}, ${process.platform}, ${availableParallelism()} cores of ` +
    `${cpus()[0].model.trim()}, load average ${loadavg()[0].toFixed(1)}`,
);
for (const name of named.length > 0 ? named : USUAL) {
  const start = performance.now();
  console.log(`\n## ${name}`);
  const { run } = await import(`./benchmarks/${name}.js`);
  await run().finally(stopAll);
  console.log(`\n(${Math.round((performance.now() - start) / 1000)} s)`);
}

const missed = verdicts.filter((met) => !met).length;
console.log(`\n${verdicts.length - missed} of ${verdicts.length} targets met.`);
process.exitCode = missed > 0 ? 1 : 0;
