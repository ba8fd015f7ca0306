import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';
import { useDatabases } from '../databases.js';
import { ALL_KINDS, bare, FUTURE, passkey, storeOn } from './samples.js';

const startWorker = () =>
  fork(join(import.meta.dirname, 'worker.ts'), { execArgv: ['--import=tsx'] });

async function ask(worker, task, value, count = 1) {
  worker.send({ task, value, count });
  return (await once(worker, 'message'))[0];
}

const errorsIn = (outcomes) => outcomes.flatMap(({ error }) => error ?? []);
const resultsIn = (outcomes) => outcomes.flatMap(({ result }) => result || []);

for (const kind of ALL_KINDS) {
  describe(`the accounts' store in two processes on ${kind}`, () => {
    const databases = useDatabases(kind);
    let workers = [];
    let db, store;
    const both = async (...task) =>
      (await Promise.all(workers.map((it) => ask(it, ...task)))).flat();

    before(async function () {
      this.timeout(60_000);
      db = await databases.fresh();
      workers = [startWorker(), startWorker()];
      await both('connect', db.description);
      store = await storeOn(db);
      await both('open');
    });
    after(() => workers.forEach((worker) => worker.kill()));

    beforeEach(async () => {
      await db.query('DELETE FROM signin_accounts');
      const passkeys = ['a', 'b', 'c'].map((id) => passkey(id, 1));
      await store.accounts.insert([bare(1, { passkeys, totp: 'old' })]);
    });

    it('gives an address or a name to one of twenty sign-ups', async () => {
      for (const [field, fields] of [
        ['email', { email: 'ada@example.com' }],
        ['username', { usernameKey: 'ada' }],
      ]) {
        expect(errorsIn(await both('signUp', fields, 10))).to.eql(Array(19).fill(field));
        expect(await db.query('SELECT id FROM signin_logins')).to.have.length(1);
        await db.query("DELETE FROM signin_accounts WHERE id <> '1'");
      }
    });

    it('loses none of forty changes to one account', async () => {
      expect(errorsIn(await both('addLogin', null, 20))).to.eql([]);
      const { logins, fields } = await store.accounts.get(1);
      expect([logins.length, fields.count]).to.eql([40, 40]);
    });

    it('keeps the last passkey from twenty removals', async () => {
      expect(errorsIn(await both('removePasskey', null, 10))).to.eql(Array(18).fill('last'));
      expect((await store.accounts.get(1)).passkeys).to.have.length(1);
    });

    it('lets one of twenty replace a TOTP record, replace a step, or take a step', async () => {
      await store.steps.put('key', 'text', FUTURE);
      for (const [task, value] of [
        ['replaceTotp', 'old'],
        ['replaceStep', 'key'],
        ['take', 'key'],
      ]) {
        const outcomes = await both(task, value, 10);
        expect(errorsIn(outcomes)).to.eql([]);
        expect(resultsIn(outcomes), task).to.have.length(1);
      }
    });

    it('gives each of forty attempts its own count', async () => {
      const outcomes = await both('consume', 'key', 20);
      const counts = outcomes.map(({ result, error }) => (result ?? error).consumedPoints);
      expect(counts).to.have.members(Array.from({ length: 40 }, (_, index) => index + 1));
      expect(resultsIn(outcomes)).to.have.length(5);
    });

    it("frees an account's lock when its holder is killed", async () => {
      const worker = startWorker();
      await ask(worker, 'connect', db.description);
      await ask(worker, 'open');
      worker.send({ task: 'dieInUpdate', count: 1 });
      expect(await once(worker, 'exit')).to.eql([null, 'SIGKILL']);
      expect(await store.accounts.replace(1, 'totp', 'new', 'old')).to.equal(true);
    });

    it('migrates once when six start together', async () => {
      const empty = await databases.fresh();
      await both('connect', empty.description);
      const errors = errorsIn(await both('open', null, 3));
      await both('connect', db.description);
      await both('open');
      expect(errors).to.eql([]);
      expect(await empty.query('SELECT * FROM signin_schema')).to.have.length(1);
    });
  });
}
