import flash from 'connect-flash';
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { strategyOver } from '../password/support.js';
import { closingAfterEach, serve } from '../support/http.js';

describe('a failure that redirects, without setUpSignIn', () => {
  const closing = closingAfterEach();

  /** Posts a wrong password. `writes` says for each write whether the headers had gone before it. */
  async function post(options, error) {
    const [store, writes] = [new session.MemoryStore(), []];
    const set = store.set.bind(store);
    const app = express().use(express.json());
    app.use((_req, res, next) => {
      store.set = (id, data, done) =>
        setImmediate(() => {
          writes.push(res.headersSent ? 'late' : 'in time');
          return error ? done(error) : set(id, data, done);
        });
      next();
    });
    app.use(session({ store, secret: 'test', resave: false, saveUninitialized: false }), flash());
    const passport = new Passport().use(strategyOver());
    app.post('/login', passport.authenticate('local', { failureRedirect: '/login', ...options }));
    app.get('/login', (req, res) => res.json(req.session.messages ?? req.flash('error')));
    app.use((thrown, _req, res, _next) => res.status(500).send(thrown.message));

    const url = `${closing(await serve(app)).url}/login`;
    const reply = await fetch(url, {
      method: 'POST',
      redirect: 'manual',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ username: 'ada', password: 'wrong' }),
    });
    const cookie = reply.headers.getSetCookie()[0]?.split(';')[0];
    const nextPage = async () => (await fetch(url, { headers: { cookie } })).json();
    return { status: reply.status, text: await reply.text(), writes: [...writes], nextPage };
  }

  for (const option of ['failureMessage', 'failureFlash']) {
    it(`has stored its ${option} before the browser can follow`, async () => {
      const { status, writes, nextPage } = await post({ [option]: true });
      expect([status, writes]).to.eql([302, ['in time']]);
      expect(await nextPage()).to.eql(['Wrong username or password.']);
    });
  }

  it('stores no session if it leaves no message', async () => {
    expect(await post({})).to.deep.include({ status: 302, writes: [] });
  });

  it("gives the store's error to the app's handler", async () => {
    const reply = await post({ failureMessage: true }, new Error('The store is down.'));
    expect(reply).to.include({ status: 500, text: 'The store is down.' });
  });
});
