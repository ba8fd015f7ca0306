import { createRequire } from 'node:module';
import { join } from 'node:path';
import * as library from 'passport-signin';

const require = createRequire(import.meta.url);

/** The page's first TypeScript block, as JavaScript for `runModule`. */
export async function exampleIn(page) {
  const [{ default: ts }, { snippetsIn }] = await Promise.all([
    import('typescript'),
    import('./snippets.js'),
  ]);
  const [{ code }] = await snippetsIn(join(import.meta.dirname, '../..'), page);
  const compilerOptions = { module: 'commonjs', target: 'es2023', esModuleInterop: true };
  return ts.transpileModule(code, { compilerOptions }).outputText;
}

/** Runs an example, with `names` for what it does not define. `changes` replace the library's exports. */
export function runModule(code, names, changes = {}) {
  const load = (name) => (name === 'passport-signin' ? { ...library, ...changes } : require(name));
  const scope = { ...names, exports: {}, require: load };
  new Function(...Object.keys(scope), code)(...Object.values(scope));
}
