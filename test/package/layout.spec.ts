// Runs the project's ESLint configuration on a small tree with the project's folders.
import { copyFileSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { expect } from 'chai';
import { ESLint } from 'eslint';
import { LONG_MS, newFolder, ROOT } from './project.js';

const ORDER = /^import-x\/no-restricted-paths: .*imports only from those below it/;
const HOSTS = /^import-x\/no-restricted-paths: .*Import from lib\/hosts\/index\.ts/;
const NO_REQUEST = /^import-x\/no-restricted-paths: .*know no request/;
const ALONE = /^no-restricted-(imports|syntax|globals): .*nothing from outside its folder/;
const CIRCLE = /^import-x\/no-cycle: /;

/** What is tried, the importing file, the imported file, and the complaint if there must be one. */
const IMPORTS = [
  ['an upward import', 'lib/session/up.ts', 'lib/passport/leaf.ts', ORDER],
  ['an upward import from the bottom', 'lib/core/up.ts', 'lib/throttle/leaf.ts', ORDER],
  ['an upward import by a provider', 'strategies/providers/up.ts', 'strategies/leaf.ts', ORDER],
  ['an import of the root index', 'strategies/compat/classic/up.ts', 'index.ts', ORDER],
  ['a sideways import between mechanisms', 'lib/oauth/side.ts', 'lib/tokens/leaf.ts', ORDER],
  ['a sideways import from a subfolder', 'lib/stores/sqlite/side.ts', 'lib/mock/a/leaf.ts', ORDER],
  ["an import of one host's file", 'lib/session/host.ts', 'lib/hosts/frameworks/koa.ts', HOSTS],
  [
    "a strategy's import of one host's file",
    'strategies/host.ts',
    'lib/hosts/frameworks/koa.ts',
    HOSTS,
  ],
  ["a mechanism's import of the hosts", 'lib/oauth/host.ts', 'lib/hosts/index.ts', NO_REQUEST],
  ['an import by the client', 'lib/accounts/client/down.ts', 'lib/core/leaf.ts', ALONE],
  ['an import within the client', 'lib/accounts/client/within.ts', 'lib/accounts/client/leaf.ts'],
  ['a downward import', 'strategies/down.ts', 'lib/passport/leaf.ts'],
  ['a downward import by a mechanism', 'lib/oauth/down.ts', 'lib/throttle/leaf.ts'],
  ['an import within a folder', 'lib/hosts/within.ts', 'lib/hosts/frameworks/koa.ts'],
  ["an import of the hosts' index", 'lib/session/down.ts', 'lib/hosts/index.ts'],
];

const NOT_IN_THE_CLIENT = {
  builtin: "export { join } from 'node:path';",
  type: "export type { Request } from 'express';",
  late: "export const late = import('express');",
  global: 'export const { env } = process;',
};

describe('the rules on imports', function () {
  this.timeout(LONG_MS);
  let folder, results;

  function write(path, text) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }

  function complaintsAbout(path) {
    const { messages } = results.find(({ filePath }) => filePath === join(folder, path));
    return messages.map(({ ruleId, message }) => `${ruleId}: ${message}`);
  }

  function expectOnly(complaint, path) {
    expect(complaintsAbout(path), path).to.have.lengthOf(1);
    expect(complaintsAbout(path)[0]).to.match(complaint);
  }

  before(async () => {
    folder = newFolder('layout');
    for (const file of ['eslint.config.js', 'package.json', 'tsconfig.json']) {
      copyFileSync(join(ROOT, file), join(folder, file));
    }
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));

    for (const [, from, to] of IMPORTS) {
      const path = posix.relative(posix.dirname(from), to).replace(/^(?!\.)/, './');
      write(to, 'export const leaf = 1;\n');
      write(from, `import { leaf } from '${path.replace(/ts$/, 'js')}';\nexport default leaf;\n`);
    }
    const typed = (name, clause, other) =>
      `import ${clause} from './${other}.js';\nexport interface It { ${name}: Other }\n`;
    write('lib/oauth/hen.ts', typed('hen', 'type { It as Other }', 'egg'));
    write('lib/oauth/egg.ts', typed('egg', 'type { It as Other }', 'hen'));
    write('lib/oauth/rock.ts', typed('rock', '{ type It as Other }', 'paper'));
    write('lib/oauth/paper.ts', typed('paper', '{ type It as Other }', 'scissors'));
    write('lib/oauth/scissors.ts', typed('scissors', '{ type It as Other }', 'rock'));
    write('lib/oauth/typed-up.ts', typed('up', 'type { It as Other }', '../session/typed'));
    write('lib/session/typed.ts', 'export type It = string;\n');
    for (const [name, code] of Object.entries(NOT_IN_THE_CLIENT)) {
      write(`lib/accounts/client/${name}.ts`, `${code}\n`);
    }

    results = await new ESLint({ cwd: folder }).lintFiles(['index.ts', 'lib', 'strategies']);
  });

  for (const [title, from, , complaint] of IMPORTS) {
    if (complaint) it(`refuse ${title}`, () => expectOnly(complaint, from));
    else it(`allow ${title}`, () => expect(complaintsAbout(from)).to.deep.equal([]));
  }

  for (const [name, code] of Object.entries(NOT_IN_THE_CLIENT)) {
    it(`refuse in the client: ${code}`, () => expectOnly(ALONE, `lib/accounts/client/${name}.ts`));
  }

  it('refuse an upward import of a type', () => expectOnly(ORDER, 'lib/oauth/typed-up.ts'));

  it('refuse a circle of type-only imports', () => expectOnly(CIRCLE, 'lib/oauth/hen.ts'));

  it('refuse a longer circle whose types are marked one by one', () => {
    expectOnly(CIRCLE, 'lib/oauth/rock.ts');
  });
});
