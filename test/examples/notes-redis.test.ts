import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { openRedis } from '../../examples/notes/sessions.js';
import { closingAfterEach } from '../support/http.js';
import { startRedis } from '../support/redis.js';
import { catchingErrorLog, openNotes, PASSWORD } from './notes-support.js';

describe('notes app: on Redis', function () {
  this.timeout(60_000);
  catchingErrorLog();
  const closing = closingAfterEach();
  let redis, app;
  before(async function () {
    redis = await startRedis(this);
  });
  after(() => redis?.close());
  beforeEach(async () => (app = closing(await openNotes({ REDIS_URL: redis.url }))));

  const secondServer = async () =>
    closing(await openNotes({ REDIS_URL: redis.url, DATA_DIR: app.dataDir }));

  async function signedIn(server) {
    const visitor = server.visitor();
    await visitor.signInWith('gitlab', 'ada');
    expect(await visitor.user()).to.include({ id: 1 });
    return visitor;
  }

  async function untilItAnswers(visitor) {
    while ((await visitor.get('/auth/profile')).status === 500) await sleep(50);
  }

  it('shares a login between servers', async () => {
    const elsewhere = (await signedIn(app)).copy((await secondServer()).url);
    expect((await elsewhere.get('/auth/profile')).json.user).to.include({ id: 1 });
    expect(existsSync(`${app.dataDir}/sessions.db`)).to.equal(false);
  });

  it('keeps a sign-out final when a slow request writes the session back', async () => {
    const { store, close } = await openRedis(redis.url);
    closing({ close });
    const call = (method, ...args) => promisify(store[method]).call(store, 'slow', ...args);
    const session = { cookie: { originalMaxAge: null }, passport: { user: 1 } };
    await call('set', session);
    expect((await call('get')).passport).to.eql({ user: 1 });
    await call('destroy');
    await call('set', session);
    expect(await call('get')).to.equal(null);
  });

  it('signs out everywhere, on every server', async () => {
    const [here, there] = [await signedIn(app), await signedIn(await secondServer())];
    await here.call('/sign-out', { everywhere: true });
    expect([await here.user(), await there.user()]).to.eql([undefined, undefined]);
  });

  it('ends only the other sessions when the password is set', async () => {
    const [here, there] = [await signedIn(app), await signedIn(app)];
    await here.call('/account/password', { username: 'ada', password: PASSWORD });
    expect(await here.user()).to.include({ username: 'ada' });
    expect(await there.user()).to.equal(undefined);
  });

  it('shares the count of failed passwords', async () => {
    await Promise.all(Array.from({ length: 10 }, () => app.visitor().logIn('guessed')));
    const { status, headers } = await (await secondServer()).visitor().logIn('guessed');
    expect(status).to.equal(429);
    expect(Number(headers.get('retry-after'))).to.be.within(1, 900);
  });

  for (const [state, fail, mend] of [
    ['down', 'stop', 'start'],
    ['hung', 'hang', 'resume'],
  ]) {
    it(`gives errors and no login while Redis is ${state}, and recovers`, async () => {
      const [known, late] = [app.visitor(), app.visitor()];
      await known.register(state);

      await redis[fail]();
      try {
        const replies = await Promise.all([known.get('/notes'), late.logIn(state)]);
        replies.push(await late.register('late'));
        expect(replies.map(({ status }) => status)).to.eql([500, 500, 500]);
        expect(replies[0].text).to.include('Something went wrong on our side');
        expect([...late.cookies]).to.eql([]);
      } finally {
        await redis[mend]();
      }

      await untilItAnswers(known);
      expect(await known.user()).to.include({ username: state });
      expect((await late.register('late')).status).to.equal(201);
      expect((await late.logIn(state)).status).to.equal(200);
    });
  }

  it('starts while Redis is down, and uses it once it is up', async () => {
    const visitor = await signedIn(app);
    await redis.stop();
    const elsewhere = visitor.copy((await secondServer()).url);
    const { status } = await elsewhere.get('/auth/profile');
    await redis.start();
    expect(status).to.equal(500);
    await untilItAnswers(elsewhere);
    expect((await elsewhere.get('/auth/profile')).json.user).to.include({ id: 1 });
  });
});
