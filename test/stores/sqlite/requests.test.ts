import { EventEmitter, once } from 'node:events';
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { serve, Visitor } from '../../support/http.js';
import { call, DAY, HOUR, MINUTE, SECOND, stoppedClock, workspace } from './support.js';

describe('SqliteSessionStore under express-session and Passport', () => {
  const space = workspace();
  const clock = stoppedClock();

  async function signedIn(options = {}) {
    const store = space.open();
    const gate = new EventEmitter();
    const passport = new Passport();
    passport.serializeUser((user, done) => done(null, user.id));
    passport.deserializeUser((id, done) => done(null, { id }));
    const defaults = { secret: 'test', resave: false, saveUninitialized: false };
    const app = express()
      .use(
        session({ ...defaults, store, cookie: { maxAge: HOUR }, ...options }),
        passport.session(),
      )
      .get('/login', (req, res) => req.login({ id: 1 }, () => res.end()))
      .get('/logout', (req, res) => req.logout(() => res.end()))
      .get('/me', (req, res) => res.json(req.user?.id ?? null))
      .get('/slow', (req, res) => gate.emit('request', req, res));
    const site = space.closing(await serve(app));
    const ada = new Visitor(site.url);
    await ada.get('/login');

    /** Starts a request, and gives the function that lets it do its work and end. */
    async function startRequest() {
      const reply = ada.copy().get('/slow');
      const [req, res] = await once(gate, 'request');
      return async (work) => {
        await work?.(req);
        res.end();
        expect((await reply).status).to.equal(200);
      };
    }
    return { store, ada, startRequest, who: async () => (await ada.copy().get('/me')).json };
  }

  const lateWork = {
    'only reads': undefined,
    'changes the session': (req) => (req.session.visits = 1),
    'changes the lifetime': (req) => (req.session.cookie.maxAge = DAY),
    'saves the session': (req) => call(req.session, 'save'),
  };
  for (const [name, work] of Object.entries(lateWork)) {
    it(`keeps a logout final against a running request that ${name}`, async () => {
      const { ada, who, startRequest } = await signedIn();
      const finish = await startRequest();
      await ada.copy().get('/logout');
      clock.advance(10 * MINUTE);
      await finish(work);
      expect(await who()).to.equal(null);
    });

    it(`keeps a session that runs out during a request that ${name}`, async () => {
      const { store, who, startRequest } = await signedIn();
      clock.advance(HOUR - SECOND);
      const finish = await startRequest();
      clock.advance(30 * SECOND);
      await store.prune();
      await finish(work);
      expect(await who()).to.equal(1);
    });
  }

  it('keeps a logout final against a request that outlasts the tombstone', async () => {
    const { store, ada, who, startRequest } = await signedIn({ resave: true });
    const finish = await startRequest();
    await ada.copy().get('/logout');
    clock.advance(2 * DAY);
    await store.prune();
    expect(space.rowsIn('sessions_signin_tombstones')).to.equal(0);
    await finish();
    expect(await who()).to.equal(null);
  });

  it('keeps a pruned session ended, since signing out everywhere could not have found it', async () => {
    const { store, who, startRequest } = await signedIn({ resave: true });
    const finish = await startRequest();
    clock.advance(2 * HOUR);
    await store.prune();
    await store.destroyAllOf(1);
    await finish();
    expect(await who()).to.equal(null);
  });

  for (const [name, cookie, lifetime] of [
    ['a lifetime', { maxAge: HOUR }, HOUR],
    ['no lifetime', {}, DAY],
  ]) {
    it(`keeps a session in use whose cookie has ${name}, and ends it when idle`, async () => {
      const { who } = await signedIn({ cookie, rolling: true });
      for (const share of [0.005, 0.98, 0.005, 0.005, 0.5, 0.99, 0.99]) {
        clock.advance(lifetime * share);
        expect(await who()).to.equal(1);
      }
      clock.advance(lifetime);
      expect(await who()).to.equal(null);
    });
  }

  it('gives the cookie the expiry that touches have led to', async () => {
    const { who, startRequest } = await signedIn();
    clock.advance(50 * MINUTE);
    await who();
    clock.advance(50 * MINUTE);
    const finish = await startRequest();
    await finish((req) => expect(req.session.cookie.maxAge).to.equal(10 * MINUTE));
  });

  it('keeps a longer lifetime that one request set while another was running', async () => {
    const { who, startRequest } = await signedIn();
    const [finishReading, finishRemembering] = [await startRequest(), await startRequest()];
    await finishRemembering((req) => (req.session.cookie.maxAge = 30 * DAY));
    clock.advance(10 * MINUTE);
    await finishReading();
    for (const idle of [29 * DAY, 29 * DAY]) {
      clock.advance(idle);
      expect(await who()).to.equal(1);
    }
  });

  it('ends a session whose cookie the app expires', async () => {
    const { who, startRequest } = await signedIn();
    const finish = await startRequest();
    await finish((req) => (req.session.cookie.expires = new Date(0)));
    expect(await who()).to.equal(null);
  });

  it('runs one read and no write for a signed-in request', async () => {
    const executed = [];
    const verbose = (sql) => executed.push(sql.split(' ')[0]);
    const store = space.open({ pruneInterval: false, databaseOptions: { verbose } });
    const { who } = await signedIn({ store });
    executed.length = 0;
    clock.advance(30 * SECOND);
    expect(await who()).to.equal(1);
    expect(executed).to.deep.equal(['SELECT']);
  });
});
