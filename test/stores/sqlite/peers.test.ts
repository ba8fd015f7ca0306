import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';
import AsyncLibsql from 'libsql/promise';
import { rejectionOf } from '../support.js';
import { drivers } from './drivers.js';
import { workspace } from './support.js';

const inProject = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const urlOf = (file) => pathToFileURL(inProject(`test/node_modules/${file}`));

describe('SqliteSessionStore: optional peers', function () {
  this.timeout(60_000);
  const space = workspace();

  /** Runs code beside a copy of the source that can find only the given packages. */
  async function runWith(packages, code) {
    const { folder } = space;
    cpSync(inProject('lib'), join(folder, 'lib'), { recursive: true });
    mkdirSync(join(folder, 'node_modules'));
    for (const name of packages) {
      symlinkSync(
        inProject(`node_modules/${name}`),
        join(folder, 'node_modules', name),
        'junction',
      );
    }
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    const app = join(folder, 'app.js');
    writeFileSync(
      app,
      `import { SqliteSessionStore } from './lib/stores/sqlite/index.ts'; ${code}`,
    );
    const env = { ...process.env, NODE_PATH: '' };
    return promisify(execFile)(process.execPath, ['--import=tsx', app], { env });
  }

  for (const [missing, present] of [
    ['express-session', 'better-sqlite3'],
    ['better-sqlite3', 'express-session'],
  ]) {
    it(`names ${missing} when it is missing`, async () => {
      const error = await rejectionOf(runWith([present], "new SqliteSessionStore(':memory:');"));
      expect(error.stderr).to.include(`npm install ${missing}`);
    });
  }

  for (const [driver, load] of [
    ['better-sqlite3', `import Database from '${urlOf('better-sqlite3/lib/index.js')}';`],
    ['libsql', `import Database from '${urlOf('libsql/index.js')}';`],
    ['node:sqlite', "import { DatabaseSync as Database } from 'node:sqlite';"],
  ].filter(([name]) => name in drivers)) {
    it(`stores and prunes on an open database of ${driver}, with no other driver`, async () => {
      const { stdout } = await runWith(
        ['express-session'],
        `${load}
        const db = new Database(${JSON.stringify(space.file)});
        const store = new SqliteSessionStore(db, { pruneInterval: false });
        for (let id = 0; id < 121; id++) store.set(String(id), { cookie: {} });
        db.exec("UPDATE sessions SET expires = 1 WHERE id != '0'");
        const pruned = await store.prune();
        store.length((error, left) => console.log(JSON.stringify({ error, pruned, left })));`,
      );
      expect(JSON.parse(stdout)).to.deep.equal({ error: null, pruned: 120, left: 1 });
    });
  }

  it("refuses libsql's asynchronous database", () => {
    expect(() => space.open({}, new AsyncLibsql(':memory:'))).to.throw('not "libsql/promise"');
  });
});
