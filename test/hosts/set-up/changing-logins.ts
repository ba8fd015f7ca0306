// Trusted browsers, impersonation, and what a login keeps or leads to.
import { expect } from 'chai';
import { TotpStrategy } from 'passport-signin';
import { later } from '../../support/clock.js';
import { logIn, SECRET, whoIs } from '../../support/set-up-app.js';
import { codeFor, KEY } from '../../strategies/totp/support.js';
import { appOpener, cookieSecondsOf, resultOf } from './app.js';

const [ASKED, STALE] = ['second_factor_required', 'reauthentication_required'];
const FRONT = 'https://front.example';

export function changingLoginScenarios(host) {
  const openApp = appOpener(host);

  async function open({ hasSessions = true } = {}) {
    const secondFactor = { when: (user) => Boolean(user.totp), url: '/code', trustFor: 3600 };
    const options = { secondFactor, secret: SECRET, rememberFor: 7200, returnOrigins: [FRONT] };
    const app = await openApp(options, { hasSessions });
    const { passport, users, show } = app;
    const records = {
      get: (id) => users.get(id).totp,
      replace: (id, next) => Boolean((users.get(id).totp = next)),
    };
    const totp = new TotpStrategy({ issuer: 'Notes', secret: SECRET, records });
    passport.use(totp);

    const calling = (path, call) =>
      app.route(path, [], (req, res) =>
        call(req, users.get(host.bodyOf(req)?.id)).then(
          () => show(req),
          () => void passport.sendFailure(req, res),
        ),
      );
    calling('/impersonate', (req, user) => passport.impersonate(req, user));
    calling('/stop', (req) => passport.stopImpersonating(req));
    calling('/keep', (req, user) => passport.signIn(req, user, { keepSessionInfo: true }));
    calling('/slow', async (req, user) => {
      await app.meanwhile();
      await passport.signIn(req, user);
    });
    app.route('/password', app.authenticate('local', { session: hasSessions }));
    app.route('/code', app.authenticate('totp', { session: hasSessions }));
    app.route('/recent', app.authenticate('signed-in', { maxAge: 600 }));
    app.route('/vault', app.authenticate('signed-in', { secondFactor: true }));
    app.route('/fill', [], (req) => ({ cart: (req.session.cart = 7) }));
    app.route('/cart', [], (req) => ({ cart: req.session.cart }));
    return Object.assign(app, { totp });
  }
  const password = async (visitor, id = 'ada', fields = {}) =>
    resultOf(await logIn(visitor, id, { path: '/password', ...fields }));
  const post = (visitor, path, id) => visitor.post(path, { json: { id } });
  const cartOf = async (visitor) => (await visitor.get('/cart')).json.cart;
  /** An isolated Passport leaves the rest of the session alone. */
  const DROPPED = host.isIsolated ? 7 : undefined;

  for (const hasSessions of [true, false]) {
    it(`trusts a browser until the stamp changes, ${hasSessions ? 'with a' : 'with no'} session`, async () => {
      const app = await open({ hasSessions });
      await app.totp.importKey('ada', KEY);
      const ada = app.client();
      await password(ada);
      const reply = await ada.post('/code', { form: { code: codeFor(), trust: 'on' } });
      expect(resultOf(reply)).to.equal('ada');
      await ada.post('/logout');
      expect([await password(ada), await password(app.client())]).to.eql(['ada', ASKED]);
      if (hasSessions) {
        expect([resultOf(await ada.get('/vault')), await password(ada)]).to.eql([STALE, ASKED]);
        await ada.post('/logout');
      }
      app.users.get('ada').stamp++;
      expect(await password(ada)).to.equal(ASKED);
    });
  }

  it("impersonates, and then restores the actor's login", async () => {
    const app = await open();
    const ada = app.client();
    await password(ada, 'ada', { remember: 'on' });
    const own = (await ada.get('/me')).json;
    await ada.get('/fill');
    expect(resultOf(await post(ada, '/impersonate', 'bob'))).to.equal('bob');
    expect(await cartOf(ada)).to.equal(DROPPED);
    expect(resultOf(await post(ada, '/keep', 'bob'))).to.equal('bob');
    expect((await ada.get('/me')).json.login.actorId).to.equal('ada');
    expect(resultOf(await ada.get('/recent'))).to.equal(STALE);
    expect(resultOf(await post(ada, '/impersonate', 'ada'))).to.equal(STALE);

    await ada.get('/fill');
    const stopped = await post(ada, '/stop');
    expect(resultOf(stopped)).to.equal('ada');
    expect(cookieSecondsOf(stopped)).to.be.closeTo(7200, 30);
    expect([(await ada.get('/me')).json, await cartOf(ada)]).to.eql([own, DROPPED]);
    const events = app.events.filter(({ type }) => type !== 'failed');
    expect(events.slice(1)).to.eql([
      { type: 'impersonation_started', userId: 'bob', actorId: 'ada' },
      { type: 'impersonation_ended', userId: 'bob', actorId: 'ada' },
    ]);
  });

  it("ends an impersonation after an hour, and at either user's new stamp", async () => {
    const app = await open();
    for (const changed of ['ada', 'bob', undefined]) {
      const ada = app.client();
      await password(ada);
      await post(ada, '/impersonate', 'bob');
      expect(await whoIs(ada)).to.equal('bob');
      if (changed) app.users.get(changed).stamp++;
      expect(await later(changed ? 0 : 3_600_000, () => whoIs(ada))).to.equal(null);
      expect(await whoIs(ada)).to.equal(null);
    }
  });

  it("keeps the session's data for the same user alone", async () => {
    const ada = (await open()).client();
    await password(ada);
    await ada.get('/fill');
    await post(ada, '/keep', 'ada');
    expect(await cartOf(ada)).to.equal(7);
    await post(ada, '/keep', 'bob');
    expect([await whoIs(ada), await cartOf(ada)]).to.eql(['bob', DROPPED]);
  });

  it('does not renew a login that was signed out meanwhile, but one that was renewed', async () => {
    const app = await open();
    for (const [path, result, user] of [
      ['/keep', 'ada', 'ada'],
      ['/logout', 'not_signed_in', null],
    ]) {
      const ada = app.client();
      await password(ada);
      app.meanwhile = () => post(ada, path, 'ada');
      expect([resultOf(await post(ada, '/slow', 'ada')), await whoIs(ada)]).to.eql([result, user]);
    }
  });

  it('returns to a listed origin, and to no other', async () => {
    const app = await open();
    const returnPathOf = async (returnTo) => {
      const { location, json } = await logIn(app.client(), 'ada', { returnTo });
      return location ?? json.info.returnTo ?? '/home';
    };
    expect(await returnPathOf(`${FRONT}/notes`)).to.equal(`${FRONT}/notes`);
    expect(await returnPathOf(`${FRONT}.evil.example/notes`)).to.equal('/home');
  });
}
