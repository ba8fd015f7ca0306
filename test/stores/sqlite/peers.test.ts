import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { rejectionOf, workspace } from './support.js';

const inProject = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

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

  it('needs no better-sqlite3 of its own for a database that is open', async () => {
    const { stdout } = await runWith(
      ['express-session'],
      `import Database from '${pathToFileURL(inProject('node_modules/better-sqlite3/lib/index.js'))}';
      new SqliteSessionStore(new Database()).length((error, length) => console.log(error, length));`,
    );
    expect(stdout).to.match(/null.*0/);
  });
});
