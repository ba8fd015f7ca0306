// Runs the code on the manual's pages about passwords, as it stands there.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import * as library from 'passport-signin';
import { nodesOf } from '../support/markdown.js';

const require = createRequire(import.meta.url);

/** Gives a function that finds the page's one code block with some words in it. */
export async function blocksOf(page) {
  const nodes = await nodesOf(join(import.meta.dirname, '../../docs', page));
  return (words) => {
    const found = nodes.filter(({ type, value }) => type === 'code' && value.includes(words));
    if (found.length !== 1) throw new Error(`${found.length} blocks of ${page} have "${words}".`);
    return found[0].value;
  };
}

/** Runs code with the names that it takes for granted, and some modules replaced. Gives its exports. */
export function run(code, names = {}, modules = {}) {
  const compilerOptions = { module: 'commonjs', target: 'es2023' };
  const { outputText } = require('typescript').transpileModule(code, { compilerOptions });
  const load = (name) => ({ 'passport-signin': library, ...modules })[name] ?? require(name);
  const given = { exports: {}, require: load, ...names };
  new Function(...Object.keys(given), outputText)(...Object.values(given));
  return given.exports;
}
