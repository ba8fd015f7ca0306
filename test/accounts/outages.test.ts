// A database that is down or silent gives an error in time, and never a login.
import { expect } from 'chai';
import { closingAfterEach } from '../support/http.js';
import { startTcpProxy } from '../support/tcp-proxy.js';
import { ADA, BOB, NEW_PASSWORD, PASSWORD, totpCode } from './app.js';
import { dialectOf, KINDS, useDatabases } from './databases.js';
import { startSharedApp } from './shared-app.js';

/** Gives a request of each kind, as `[client, path, body]`. Each would work now. */
async function requestsAt(app) {
  const ada = await app.signUp();
  const { key } = await app.addTotp(await app.signUp(BOB));
  const begun = async (path, body, client = app.client()) => {
    await client.call(path, body);
    return [client, '/auth/email-code', { code: (await app.lastMail()).code }];
  };
  const [resetter, ...code] = await begun('/forgot-password', { email: ADA });
  await resetter.post(code[0], { json: code[1] });
  return [
    [app.client(), '/auth/sign-in', { username: ADA, password: PASSWORD }],
    [app.client(), '/auth/sign-up', { email: 'eve@example.com', password: PASSWORD }],
    await begun('/sign-up', { email: 'new@example.com', password: PASSWORD }),
    await begun('/email', { email: ADA }),
    [await app.signIn(BOB), '/auth/second-factor', { code: totpCode(key) }],
    [resetter, '/auth/new-password', { password: NEW_PASSWORD }],
    [ada, '/auth/account/password', { password: NEW_PASSWORD }],
    [ada, '/notes'],
  ];
}

describe('accounts whose database fails', function () {
  this.timeout(60_000);
  const servers = KINDS.map((kind) => ({ kind, databases: useDatabases(kind) }));
  const closing = closingAfterEach();

  /** `fail()` starts the outage, and gives a function that ends it. */
  async function checkOutage(description, fail, sound = description) {
    const options = { emailCodes: true, baseURL: 'http://127.0.0.1/auth' };
    const witness = closing(await startSharedApp(sound, options));
    const app = closing(await startSharedApp(description, options));
    const requests = await requestsAt(app);
    const end = await fail(app);
    const replies = await Promise.all(
      requests.map(([client, path, json]) =>
        client.request(path, json && { method: 'POST', json }),
      ),
    ).finally(end);

    expect(replies.map(({ status }) => status)).to.eql(requests.map(() => 500));
    for (const { json } of replies) expect(json.error.message).to.match(/database|limiter/);
    const ids = await Promise.all(requests.map(([client]) => client.copy(witness.url).id()));
    // The outage has signed nobody in, and nobody out.
    const { id } = await witness.accounts.find({ email: ADA });
    expect(ids).to.eql([null, null, null, null, null, null, id, id]);
  }

  // The databases are tried together, since each must wait for the whole deadline.
  const onEach = (test) =>
    Promise.all(
      servers.map(async ({ kind, databases }) => {
        const { description, query } = await databases.fresh();
        await test({ description, query, isFile: dialectOf(kind) === 'sqlite', ...databases });
      }),
    );

  it('give an error and no login while it is down', () =>
    onEach(({ description, isFile, server }) =>
      checkOutage(description, async (app) => {
        if (isFile) return void app.database.close();
        await server.stop();
        return server.start;
      }),
    ));

  it('give an error and no login while it is silent, or its file stays locked', () =>
    onEach(async ({ description, isFile, query }) => {
      if (isFile) {
        await query('PRAGMA journal_mode = DELETE');
        return checkOutage(description, async () => {
          await query('BEGIN EXCLUSIVE');
          return () => query('ROLLBACK');
        });
      }
      const proxy = await startTcpProxy(description.url);
      const cut = () => (proxy.cut(), proxy.close);
      await checkOutage({ ...description, url: proxy.url }, cut, description).finally(proxy.close);
    }));
});

describe('accounts on an SQLite file that another process has locked', () => {
  const databases = useDatabases('better-sqlite3');
  const closing = closingAfterEach();

  it('block the process for one short wait, however many changes are waiting', async () => {
    const { description, query } = await databases.fresh();
    const app = closing(await startSharedApp(description));
    await query('BEGIN IMMEDIATE');
    app.watcher.statements.length = 0;
    const adding = Array.from({ length: 20 }, () => app.accounts.add({}));
    const waits = app.watcher.statements.flatMap((sql) => /= (\d+); BEGIN/.exec(sql)?.[1] ?? []);
    await query('COMMIT');
    expect(await Promise.all(adding)).to.have.length(20);
    expect(waits).to.eql(['20', ...Array(19).fill('0')]);
  });
});
