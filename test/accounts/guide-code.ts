// Runs the blocks of the accounts' guides, which await at their top level.
import { createRequire } from 'node:module';
import * as library from 'passport-signin';
import * as accountsEntry from 'passport-signin/accounts';

const require = createRequire(import.meta.url);
const AsyncFunction = (async () => {}).constructor;

/**
 * Runs a script from `pageOf(...).compiled`, with the names that it takes for granted, and with
 * `modules` in place of what it imports. Gives its exports.
 */
export async function runBlock(script, { modules: standIns, ...names }) {
  const modules = {
    'passport-signin': library,
    'passport-signin/accounts': accountsEntry,
    ...standIns,
  };
  const given = { exports: {}, require: (name) => modules[name] ?? require(name), ...names };
  await new AsyncFunction(...Object.keys(given), `{ ${script}\n}`)(...Object.values(given));
  return given.exports;
}
