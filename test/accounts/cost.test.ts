// What a signed-in request asks of the database.
import { expect } from 'chai';
import Database from 'libsql';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { accountsApps } from './app.js';
import { KINDS, useDatabases } from './databases.js';
import { CREATE_USERS, startSharedApp } from './shared-app.js';
import { isFraming, watched } from './statements.js';

const MINUTE_MS = 60_000;

/** The first word of each statement that a request for the guarded route causes. */
async function costOf(client, { statements }) {
  statements.length = 0;
  expect(await client.id()).to.be.a('string');
  return statements.filter((sql) => !isFraming(sql)).map((sql) => sql.split(' ')[0]);
}

describe('a signed-in request', () => {
  const closing = closingAfterEach();
  const openApp = accountsApps();

  it('makes one query under safeStore, also with a second factor', async () => {
    const watcher = watched(closing(new Database(':memory:')), 'libsql');
    const app = await openApp({ database: watcher.database });
    const ada = await app.signUp();
    await app.addTotp(ada);
    expect(await costOf(ada, watcher)).to.eql(['SELECT']);
  });

  for (const kind of KINDS) {
    describe(`on ${kind}`, () => {
      const databases = useDatabases(kind);

      for (const users of [false, true]) {
        it(`makes one query ${users ? 'with' : 'without'} "users", and one write in five minutes`, async () => {
          const { description, query } = await databases.fresh();
          await query(CREATE_USERS);
          const app = closing(await startSharedApp(description, {}, { users }));
          const ada = await app.signUp();
          await app.lastMail();

          const writesAt = [];
          for (let minute = 0; minute <= 12; minute += 2) {
            const [read, ...more] = await later(minute * MINUTE_MS, () => costOf(ada, app.watcher));
            expect(read).to.equal('SELECT');
            for (const statement of more) writesAt.push([minute, statement]);
            if (more.length === 0 && kind === 'postgres') {
              expect(app.watcher.statements, 'round trips').to.have.length(1);
            }
          }
          expect(writesAt).to.eql([
            [6, 'UPDATE'],
            [12, 'UPDATE'],
          ]);
        });
      }
    });
  }
});
