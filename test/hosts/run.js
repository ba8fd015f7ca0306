// Installs what is missing, type-checks the host examples, and runs the scenarios on every host.
// Arguments go to mocha, as in `--grep Koa`.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

const root = join(import.meta.dirname, '../..');
const examples = ['nest', 'fastify', 'koa', 'next'].map((name) => join(root, 'examples', name));

function run(folder, script, ...args) {
  const { status } = spawnSync(process.execPath, [script, ...args], {
    cwd: folder,
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(status ?? 1);
}

for (const folder of [
  root,
  join(root, 'test'),
  ...examples,
  join(root, 'test/hosts/nest-on-fastify'),
]) {
  run(root, 'scripts/setup.js', folder);
}
for (const folder of examples) {
  console.log(`Type-checking ${folder}`);
  run(folder, 'node_modules/typescript/bin/tsc');
}
run(join(root, 'examples/next'), 'node_modules/next/dist/bin/next', 'build');
run(root, 'node_modules/mocha/bin/mocha.js', 'test/hosts/*.spec.ts', ...process.argv.slice(2));
