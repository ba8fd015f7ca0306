// SIGKILL at every point of a request. A process is slow to start, so one runs a copy of the request
// for each point, each in an app of its own. Each copy is stopped there, with any transaction still
// open, and then the process is killed. A point is the end of any statement that is not a read.
import { expect } from 'chai';
import { hashPassword } from 'passport-signin';
import { closingAfterEach } from '../support/http.js';
import { NEW_PASSWORD, PASSWORD } from './app.js';
import { dialectOf, KINDS, useDatabases } from './databases.js';
import { startProcess } from './processes.js';
import { CREATE_USERS, startSharedApp } from './shared-app.js';
import { isRead } from './statements.js';

const OPTIONS = { baseURL: 'http://127.0.0.1/auth', throttle: false };

const signsIn = async (app, username, password) =>
  (await app.client().call('/sign-in', { username, password })).status === 200;

async function member(app, email, users) {
  const id = `id of ${email.split('@')[0]}`;
  if (users) await app.query(`INSERT INTO users VALUES ('${id}', '${email}')`);
  await app.accounts.add({ id, email, passwordHash: await hashPassword(PASSWORD, { cost: 4 }) });
  return { id, client: await app.signIn(email) };
}

/** Each gives a client and its request, and `isDone`, which fails if it finds half of the work. */
const REQUESTS = {
  async 'a sign-up'(app, email) {
    const client = app.client();
    await client.call('/sign-up', { email, password: PASSWORD });
    return {
      client,
      request: ['/email-code', { code: (await app.lastMail()).code }],
      async isDone() {
        const isMade = Boolean(await app.accounts.find({ email }));
        if (!isMade) await app.signUp(email);
        expect(await signsIn(app, email, PASSWORD)).to.equal(true);
        return isMade;
      },
    };
  },

  async 'a change'(app, email, users) {
    const { client } = await member(app, email, users);
    const elsewhere = await app.signIn(email);
    return {
      client,
      request: ['/account/password', { password: NEW_PASSWORD }],
      async isDone() {
        const hasEnded = (await elsewhere.id()) === null;
        expect(await signsIn(app, email, hasEnded ? NEW_PASSWORD : PASSWORD)).to.equal(true);
        return hasEnded;
      },
    };
  },

  async 'a removal'(app, email, users) {
    const { id, client } = await member(app, email, users);
    return {
      client,
      request: ['/account/remove'],
      async isDone() {
        const account = await app.accounts.find({ id });
        const logins = await app.query(`SELECT id FROM signin_logins WHERE account_id = '${id}'`);
        expect(logins).to.have.length(account ? 1 : 0);
        // The app's own row goes first, and nobody gets into an account that is left without it.
        const [row] = users
          ? await app.query(`SELECT id FROM users WHERE id = '${id}'`)
          : [account];
        expect(await client.id()).to.equal(row ? id : null);
        if (account) await app.accounts.remove(id);
        return !account;
      },
    };
  },
};

describe('accounts whose process is killed', function () {
  this.timeout(120_000);
  const servers = KINDS.map((kind) => ({ kind, databases: useDatabases(kind) }));
  const closing = closingAfterEach();
  let people = 0;

  /** Gives a function that gives a database and an app on it, in this process. */
  function placesOn({ kind, databases }, users) {
    let shared;
    async function open() {
      const { description, query } = await databases.fresh();
      await query(CREATE_USERS);
      return { description, app: closing(await startSharedApp(description, OPTIONS, { users })) };
    }
    // A transaction locks the whole of an SQLite file, so each copy needs its own.
    return () => (dialectOf(kind) === 'sqlite' ? open() : (shared ??= open()));
  }

  async function copiesOn(server, victim, users) {
    const nextPlace = placesOn(server, users);
    const copies = [];
    for (const [name, prepare] of Object.entries(REQUESTS)) {
      const next = async () => {
        const place = await nextPlace();
        return { ...place, ...(await prepare(place.app, `user${++people}@example.com`, users)) };
      };
      const trial = await next();
      const { statements } = trial.app.watcher;
      statements.length = 0;
      await trial.client.call(...trial.request);
      const points = statements.filter((sql) => !isRead(sql)).length;

      // The last copy is never stopped, so it gets its answer.
      for (let n = 1; n <= points + 1; n++) {
        const copy = await next();
        const there = await victim.open(copy.description, OPTIONS, { users });
        copies.push({ ...copy, there, n, isLast: n > points, group: `${name} on ${server.kind}` });
      }
    }
    return copies;
  }

  for (const users of [false, true]) {
    it(`lose nothing that was answered, and leave no half, ${users ? 'with' : 'without'} "users"`, async () => {
      const victim = startProcess();
      closing({ close: victim.kill });
      const copies = (await Promise.all(servers.map((it) => copiesOn(it, victim, users)))).flat();

      await Promise.all(
        copies.map(async (copy) => {
          const { there, client, request, n } = copy;
          const stopped = there.call('stopAfter', n).catch(() => {});
          await there.call('url'); // By now the stop is set.
          const answered = client.copy(there.url).call(...request);
          await Promise.race([stopped, answered.then(({ status }) => (copy.status = status))]);
        }),
      );
      expect(await victim.kill()).to.eql([null, 'SIGKILL']);

      const outcomes = {};
      for (const { group, n, status, isLast, isDone } of copies) {
        const done = await isDone();
        if (isLast || status === 200) expect([status, done], `${group}, ${n}`).to.eql([200, true]);
        (outcomes[group] ??= new Set()).add(done);
      }
      for (const [group, seen] of Object.entries(outcomes)) {
        expect([...seen], group).to.eql([false, true]);
      }
    });
  }
});
