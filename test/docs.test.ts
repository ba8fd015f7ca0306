import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { brokenLinksIn, nodesOf, pagesIn } from './support/markdown.js';
import { compileErrorsIn, snippetsIn } from './support/snippets.js';

const OWN_PATH = /^(test|examples|lib|strategies)\/[\w./-]*$/;

const fromPages = async (root, read) =>
  (await Promise.all(pagesIn(root).map((page) => read(root, page)))).flat();

const expectNone = (faults) => expect(faults.length, `\n${faults.join('\n')}\n`).to.equal(0);

describe('the manual', function () {
  this.timeout(180_000);
  const root = join(import.meta.dirname, '..');

  it('has TypeScript blocks that compile, each as a strict module', async () => {
    const snippets = await fromPages(root, snippetsIn);
    expect(snippets).to.have.length.above(0);
    expectNone(compileErrorsIn(snippets));
  });

  it('has relative links and anchors that resolve', async () => {
    expectNone(await fromPages(root, brokenLinksIn));
  });

  it('names only tests, examples and sources that exist', async () => {
    const paths = (await fromPages(root, (_root, page) => nodesOf(join(root, page))))
      .filter(({ type, value }) => type === 'inlineCode' && OWN_PATH.test(value))
      .map(({ value }) => value);
    expect(paths).to.have.length.above(0);
    expectNone(paths.filter((path) => !existsSync(join(root, path))));
  });

  describe('with faults put in', () => {
    let folder;
    const write = (page, ...lines) => writeFileSync(join(folder, page), lines.join('\n'));
    const block = (...lines) => ['```ts', ...lines, '```'];

    beforeEach(() => {
      folder = mkdtempSync(join(tmpdir(), 'manual-'));
      mkdirSync(join(folder, 'docs'));
    });
    afterEach(() => rmSync(folder, { recursive: true }));

    it('names the page and line of each error, and lets no block lean on another', async () => {
      const link = '[names](docs/typescript.md#names-in-the-examples)';
      write('README.md', ...block('const shared = callbackURL;'), ...block('', 'shared;'), link);
      write('docs/a.md', ...block('export const loose = (value) => value;', 'callbackURL;'));
      const errors = compileErrorsIn(await fromPages(folder, snippetsIn));
      expect(errors).to.deep.equal([
        "README.md:6: Cannot find name 'shared'.",
        "docs/a.md:2: Parameter 'value' implicitly has an 'any' type.",
        "docs/a.md:3: Cannot find name 'callbackURL'.",
      ]);
    });

    it('names the page and line of each broken link', async () => {
      write('docs/a.md', '# The `key`, again', '# Twice', '# Twice', '[up](../README.md#none)');
      write('README.md', '[a](docs/a.md#the-key-again) [b](docs/a.md#twice-1)', '[c](docs/b.md)');
      expect(await fromPages(folder, brokenLinksIn)).to.deep.equal([
        'README.md:2: docs/b.md',
        'docs/a.md:4: ../README.md#none',
      ]);
    });
  });
});
