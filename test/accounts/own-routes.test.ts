import { promisify } from 'node:util';
import { expect } from 'chai';
import express from 'express';
import { BearerStrategy } from 'passport-signin';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, resultOf } from './app.js';
import {
  addRoute,
  inCookie,
  keysOf,
  outcome,
  PASSKEYS,
  reset,
  trustedBrowser,
  WORK,
} from './scenes.js';

const LOGIN = { username: ADA, password: PASSWORD };
const logIn = (req, user) => promisify(req.login).call(req, user);

describe("accounts: the app's own routes", () => {
  const openApp = accountsApps();

  /** Each strategy gets three routes: /plain/NAME, /callback/NAME and /stateless/NAME. */
  async function open(options) {
    const app = await openApp(options, { ...inCookie(), before: [express.json()] });
    const { passport, router, accounts } = app;
    const show = (req, res) => res.json({ user: req.user ?? null });
    passport.use({
      name: 'jwt',
      authenticate(req) {
        this.success({ id: req.body.id });
      },
    });
    for (const name of ['local', 'email', 'totp', 'jwt']) {
      router.post(`/auth/plain/${name}`, passport.authenticate(name), show);
      router.post(`/auth/stateless/${name}`, passport.authenticate(name, { session: false }), show);
      addRoute(app, `callback/${name}`, async (req, res) => {
        const user = await new Promise((resolve, reject) => {
          const done = (error, it) => (error ? reject(error) : resolve(it));
          passport.authenticate(name, done)(req, res, reject);
        });
        await app.meanwhile?.();
        if (user) await logIn(req, user);
      });
    }
    addRoute(app, 'login', (req) => logIn(req, { id: req.body.id }));
    addRoute(app, 'signIn', (req) => accounts.auth.signIn(req, { id: req.body.id }));
    addRoute(app, 'skip', (req) =>
      accounts.auth.signIn(req, { id: req.body.id }, { skipSecondFactor: true }),
    );
    addRoute(app, 'logout', (req) => promisify(req.logout).call(req));
    return app;
  }

  for (const path of ['/plain/local', '/callback/local', '/plain/jwt', '/login', '/signIn']) {
    it(`gives a login from ${path} a row, and holds to a block and the second factor`, async () => {
      const app = await open();
      const owner = await app.signUp();
      const [id, ada] = [await owner.id(), app.client()];
      await ada.call(path, { ...LOGIN, id });
      expect([await ada.id(), (await owner.account()).sessions.length]).to.eql([id, 2]);
      const copy = ada.copy();
      await ada.call('/logout');
      expect(await copy.id()).to.equal(null);

      await app.addTotp(owner);
      await ada.call(path, { ...LOGIN, id });
      expect(await ada.state()).to.include({ user: null, step: 'second_factor' });
      await app.accounts.block(id);
      await ada.call(path, { ...LOGIN, id });
      expect(await ada.state()).to.include({ user: null, step: null });
    });
  }

  for (const path of ['/stateless/jwt', '/skip']) {
    it(`refuses a blocked or deleted user at ${path}, which needs no second factor`, async () => {
      const app = await open({ except: ['jwt'] });
      const { id } = await app.accounts.add({ email: ADA });
      expect((await app.client().call(path, { id })).json.user).to.eql({ id });
      for (const method of ['block', 'remove']) {
        await app.accounts[method](id);
        expect(await outcome(app.client(), path, { id })).to.equal('not_allowed');
      }
    });
  }

  for (const style of ['plain', 'callback', 'stateless']) {
    it(`makes no login of a reset, and asks a trusted browser too, on a ${style} route`, async () => {
      const app = await open();
      const { recoveryCodes } = await app.addTotp(await app.signUp());
      const ada = await trustedBrowser(app, recoveryCodes[0]);
      await ada.call('/forgot-password', { email: ADA });
      for (const [name, code, step] of [
        ['email', (await app.lastMail()).code, 'second_factor'],
        ['totp', recoveryCodes[1], 'new_password'],
      ]) {
        expect((await ada.call(`/${style}/${name}`, { code })).json.user).not.to.be.an('object');
        expect(await ada.state()).to.include({ user: null, step });
      }
      expect(await outcome(ada, '/new-password', { password: NEW_PASSWORD })).to.equal(ADA);
    });
  }

  it('makes no login of the code for a new address', async () => {
    const app = await open();
    const ada = await app.signUp();
    await ada.call('/account/email', { email: BOB });
    const { code } = await app.lastMail();
    expect(await outcome(ada, '/plain/email', { code })).to.equal('state_mismatch');
  });

  it('makes no login if the password is reset between its check and req.login', async () => {
    const app = await open();
    await app.signUp();
    app.meanwhile = () => reset(app);
    const eve = app.client();
    expect(await outcome(eve, '/callback/local', LOGIN)).to.equal('state_mismatch');
    expect(await eve.id()).to.equal(null);
  });

  for (const [name, end] of Object.entries({
    'a sign-out': (ada) => ada.copy().call('/sign-out'),
    'a new password': (ada) => ada.copy().call('/account/password', { password: NEW_PASSWORD }),
  })) {
    it(`does not renew a login after ${name} in the middle`, async () => {
      const app = await open();
      const ada = await app.signUp();
      addRoute(app, 'renew', async (req) => {
        await end(ada);
        await app.accounts.auth.signIn(req, req.user);
      });
      expect([await outcome(ada, '/renew'), await ada.id()]).to.eql(['not_signed_in', null]);
    });
  }

  it('ends the row of a login that the app replaces with another user', async () => {
    const app = await open();
    const [ada, { id }] = [await app.signUp(), await app.accounts.add({ email: BOB })];
    const copy = ada.copy();
    await ada.call('/signIn', { id });
    expect([await ada.id(), await copy.id()]).to.eql([id, null]);
  });

  for (const path of ['/signIn', '/plain/jwt', '/stateless/local']) {
    it(`does not finish a held link at ${path}`, async () => {
      const app = await open(WORK);
      const [id, ada] = [await (await app.signUp()).id(), app.client()];
      await app.viaProvider(ada, { email: ADA });
      expect((await ada.call(path, { ...LOGIN, id })).json.user.id).to.equal(id);
      expect(await keysOf(app)).to.eql([]);
    });
  }

  it("opens none of the account's routes to a token, even beside a login", async () => {
    const app = await open();
    const { id } = await app.accounts.add({ email: BOB });
    const ada = await app.signUp();
    app.router.post('/auth/account/remove', app.passport.authenticate('jwt', { session: false }));
    for (const client of [app.client(), ada]) {
      expect(await outcome(client, '/account/remove', { id })).to.equal('not_signed_in');
    }
  });

  it('stores no factor or address through authorize, which would send no notice', async () => {
    const app = await open(PASSKEYS);
    const ada = await app.signUp();
    for (const name of ['totp', 'email']) {
      app.router.post(`/auth/add/${name}`, app.passport.authorize(name));
      const { json } = await ada.call(`/add/${name}`, { code: '123456' });
      expect(json.error.message).to.include('/account/');
    }
  });

  it('links through authorize only with the second factor', async () => {
    const app = await open(WORK);
    const { recoveryCodes } = await app.addTotp(await app.signUp());
    const ada = await app.signIn(ADA, PASSWORD, await trustedBrowser(app, recoveryCodes[0]));
    app.router.post('/auth/connect', app.passport.authorize('work'));
    const connect = () => app.viaProvider(ada, { start: ada.call('/connect') });
    expect(resultOf(await connect())).to.equal('reauthentication_required');
    await ada.call('/second-factor', { code: recoveryCodes[1] });
    await connect();
    expect([await keysOf(app), (await app.lastMail()).kind]).to.eql([['work:u-1'], 'notice']);
  });

  it("refuses a blocked or deleted user's token from BearerStrategy", async () => {
    const app = await open();
    const tokens = { verify: async (token) => token };
    app.passport.use(new BearerStrategy({ tokens, findUser: (id) => ({ id }) }));
    app.router.use('/auth/api', app.passport.authenticate('bearer'));
    addRoute(app, 'api', () => {});
    await app.accounts.add({ id: 'ada' });
    const client = app.client({ authorization: 'Bearer ada' });
    expect(await outcome(client, '/api')).to.equal(200);
    for (const method of ['block', 'remove']) {
      await app.accounts[method]('ada');
      expect(await outcome(client, '/api')).to.equal('not_allowed');
    }
  });
});
