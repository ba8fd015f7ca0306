import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from './programs.js';

const read = (...path) => readFileSync(join(ROOT, ...path), 'utf8');

/** A folder's code without its comments, and with each string that spans lines in one piece. */
const sourceOf = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((path) => path.endsWith('.ts'))
    .map((path) => read(folder, path))
    .join('\n')
    .replace(/^\s*(\/\/|\/?\*).*$/gm, '')
    .replace(/['"`] \+\s+['"`]/g, '')
    .replaceAll("\\'", "'");

describe('the page of error messages', () => {
  it('quotes only messages that the library has', () => {
    const source = sourceOf('lib') + sourceOf('strategies');
    const quotes = [...read('docs/messages.md').matchAll(/^\| "(.+?)" +\|/gm)].map(([, it]) => it);
    expect(quotes).to.have.length.above(40);
    expect(quotes.filter((words) => !source.includes(words))).to.eql([]);
  });
});
