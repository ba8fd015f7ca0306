// Builds the package into dist/, or into the folder that is named on the command line.
// `--no-types` leaves out the declarations, which take most of the time.
//
// There is one implementation, in CommonJS, which every loader can read. The ES modules only
// re-export it, so `import` and `require` share its classes and state, and its declarations too.
// The client is the exception: browsers load it, so it is built on its own in both formats.
import { execFile } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join, relative, resolve } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { build } from 'rolldown';

const ENTRY_POINTS = {
  index: 'index.ts',
  mock: 'strategies/mock/index.ts',
  sqlite: 'lib/stores/sqlite/index.ts',
  passkey: 'strategies/passkey.ts',
  accounts: 'lib/accounts/index.ts',
  backend: 'strategies/compat/backend/index.ts',
  classic: 'strategies/compat/classic/index.ts',
};

const CLIENT = 'lib/accounts/client/index.ts';

/** What not every app loads. All the rest goes into core.js. */
const OUTSIDE_CORE =
  /^(index\.ts|lib\/(accounts|mock|stores\/sqlite|factors\/passkey)\/|strategies\/(compat|mock|passkey))/;

/** How a source file gets `require`. The build has a real one, which an app's bundler can follow. */
const OWN_REQUIRE = /^const require = createRequire\(import\.meta\.url\);$/m;

const root = join(import.meta.dirname, '..');
const options = { 'no-types': { type: 'boolean' } };
const { values: flags, positionals } = parseArgs({ options, allowPositionals: true });
const dist = resolve(positionals[0] ?? join(root, 'dist'));
const write = (name, text) => writeFileSync(join(dist, name), `${text}\n`);
const require = createRequire(import.meta.url);

// Files of an earlier build would be published.
rmSync(dist, { recursive: true, force: true });
const [chunks] = await Promise.all([bundle(), bundleClient(), flags['no-types'] || declare()]);

write('package.json', '{ "type": "commonjs" }');
for (const { name, exports } of chunks.filter(({ isEntry }) => isEntry)) {
  write(`${name}.mjs`, `export {\n  ${exports.join(',\n  ')},\n} from './${name}.js';`);
  // The newest TypeScript loads Node's types only where a file asks for them.
  writeTypes(name, ENTRY_POINTS[name], '/// <reference types="node" />\n');
}
writeTypes('client', CLIENT);

function writeTypes(name, source, head = '') {
  write(`${name}.d.ts`, `${head}export * from './types/${source.replace(/ts$/, 'js')}';`);
  write(`${name}.d.mts`, `export * from './${name}.js';`);
}

function bundleClient() {
  const files = { esm: 'client.mjs', cjs: 'client.js' };
  return build(
    Object.entries(files).map(([format, file]) => ({
      cwd: root,
      input: CLIENT,
      platform: 'browser',
      transform: { target: 'es2022' },
      checks: { pluginTimings: false },
      output: { file: join(dist, file), format, strict: true, comments: { jsdoc: false } },
    })),
  );
}

async function bundle() {
  const { output } = await build({
    cwd: root,
    input: ENTRY_POINTS,
    platform: 'node',
    // jose comes only as ES modules, which Jest and some hosts cannot load, so it goes inside.
    // So do the helpers that the bundler itself adds, which no app has installed.
    external: (id) => /^[@a-z]/.test(id) && !/^jose$|^@oxc-project\/runtime\/|\.[jt]s$/.test(id),
    treeshake: { moduleSideEffects: 'no-external' },
    checks: { pluginTimings: false },
    plugins: [{ name: 'real-require', transform: withRealRequire }],
    onLog: (level, log, handle) => handle(level === 'warn' ? 'error' : level, log),
    output: {
      dir: dist,
      format: 'cjs',
      strict: true,
      // Jest refuses `import()` unless Node is given a flag.
      dynamicImportInCjs: false,
      // Stack traces show the source's names, and each part starts with its file's path.
      keepNames: true,
      minifyInternalExports: false,
      comments: { jsdoc: false },
      chunkFileNames: '[name].js',
      // Few files load fastest.
      codeSplitting: { groups: [{ name: chunkFor, debugName: 'chunks' }] },
      postBanner: ({ name }) => (name === 'jose' ? joseNotice() : ''),
    },
  });
  return output;
}

function withRealRequire(source, file) {
  const code = source.replace(OWN_REQUIRE, '');
  if (code.includes('import.meta')) {
    throw new Error(`${basename(file)} uses import.meta, which has no meaning in an app's bundle.`);
  }
  return { code, map: null };
}

/** Null leaves a file with the entry point that uses it. */
function chunkFor(file) {
  const path = relative(root, file).replaceAll('\\', '/');
  if (path.includes('node_modules/jose/')) return 'jose';
  return OUTSIDE_CORE.test(path) ? null : 'core';
}

function joseNotice() {
  const manifest = require.resolve('jose/package.json');
  const licence = readFileSync(join(manifest, '../LICENSE.md'), 'utf8');
  return `/*! jose ${require(manifest).version}, https://github.com/panva/jose\n\n${licence}*/`;
}

/** The types are checked by `npm run typecheck`. Here that would only slow an install from git. */
function declare() {
  const args = ['--project', 'tsconfig.build.json', '--noCheck', '--outDir', join(dist, 'types')];
  const tsc = require.resolve('typescript/bin/tsc');
  return promisify(execFile)(process.execPath, [tsc, ...args], { cwd: root });
}
