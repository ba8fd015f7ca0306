import { fork } from 'node:child_process';
import { on, once } from 'node:events';
import { copyFileSync } from 'node:fs';
import { expect } from 'chai';
import { call } from '../support.js';
import { drivers } from './drivers.js';
import { describeOnEachDriver, idsOf } from './support.js';

describeOnEachDriver('SqliteSessionStore: several processes', function (space) {
  this.timeout(60_000);

  async function writer(name, count, driver = space.driver) {
    const program = new URL('writer.ts', import.meta.url);
    const child = fork(program, [driver, space.file, name, String(count)], {
      execArgv: ['--import=tsx'],
    });
    const exited = once(child, 'exit');
    space.closing({ close: () => (child.kill('SIGKILL'), exited) });
    await once(child, 'message');
    return { child, exited };
  }

  /** They end by themselves, which shows that the prune timer does not keep a process alive. */
  async function writeTogether(names, count, driverOf = () => space.driver) {
    const writers = await Promise.all(names.map((name) => writer(name, count, driverOf(name))));
    for (const { child } of writers) child.send('go');
    for (const { exited } of writers) expect(await exited).to.deep.equal([0, null]);
  }

  it('create one file together, and lose no write', async () => {
    await writeTogether(['a', 'b', 'c'], 100);
    expect(await call(space.open(), 'length')).to.equal(300);
  });

  it('share one file, each with another driver', async () => {
    const names = Object.keys(drivers);
    await writeTogether(names, 20, (name) => name);
    const store = space.open();
    for (const name of names) expect(await idsOf(store, name)).to.have.length(20);
  });

  it('migrate one file together', async () => {
    copyFileSync(new URL('../../fixtures/sqlite/connect-sqlite.db', import.meta.url), space.file);
    await writeTogether(['a', 'b'], 1);
    expect(await call(space.open(), 'length')).to.equal(5);
  });

  it('cannot write back what another destroyed', async () => {
    const store = space.open();
    await call(store, 'destroy', 'a-0');
    await writeTogether(['a'], 2);
    expect(await idsOf(store, 'a')).to.deep.equal(['a-1']);
  });

  it('keep every acknowledged write through kill -9', async () => {
    const { child, exited } = await writer('a', 100_000);
    child.send('go');
    for await (const [acknowledged] of on(child, 'message')) if (acknowledged === 199) break;
    child.kill('SIGKILL');
    expect(await exited).to.deep.equal([null, 'SIGKILL']);
    const expected = Array.from({ length: 200 }, (_, i) => `a-${i}`);
    expect(await idsOf(space.open(), 'a')).to.include.members(expected);
    expect(space.valueOf('PRAGMA integrity_check')).to.equal('ok');
  });
});
