import { inspect } from 'node:util';
import { expect } from 'chai';
import cookieSession from 'cookie-session';
import session from 'express-session';
import { UnsecuredJWT } from 'jose';
import { TOTP } from 'otpauth';
import { createClient, oidc, OidcStrategy, TotpStrategy } from 'passport-signin';
import { later } from '../../support/clock.js';
import { closingAfterEach } from '../../support/http.js';
import {
  addCompany,
  LOGOUT_EVENT,
  logoutClaims,
  logoutToken,
  seconds,
} from '../../support/logouts.js';
import { logIn, SECRET, startSetUpApp, whoIs } from '../../support/set-up-app.js';
import { CLIENT, makeKey, startSite, startStandIn } from '../../support/stand-in.js';
import { watchingWarnings } from '../../support/warnings.js';

const whoAre = (...visitors) => Promise.all(visitors.map(whoIs));

describe('back-channel logout', () => {
  const closing = closingAfterEach();
  const warnings = watchingWarnings();
  let provider;
  beforeEach(async () => (provider = closing(await startStandIn())));
  const open = async (app, options, at = provider) =>
    addCompany(closing(await startSetUpApp(app)), at, options);

  it('keeps every answer out of caches', async () => {
    const app = await open();
    for (const token of [await logoutToken(provider, { sid: 'a' }), 'bad']) {
      expect((await app.post(token)).headers.get('cache-control')).to.equal('no-store');
    }
  });

  describe('with a good token', () => {
    for (const [what, names] of Object.entries({ alone: {}, 'beside a sub': { sub: 'ada' } })) {
      it(`ends the logins of a sid ${what}, and no others`, async () => {
        const app = await open();
        const [desk, sameDesk] = [await app.signIn({ sid: 'a' }), await app.signIn({ sid: 'a' })];
        const phone = await app.signIn({ sid: 'b' });
        expect(await whoAre(desk, sameDesk, phone)).to.eql(['ada', 'ada', 'ada']);
        expect(await app.logOut({ sid: 'a', ...names })).to.equal(200);
        expect(await whoAre(desk, sameDesk, phone)).to.eql([null, null, 'ada']);
        expect(await warnings()).to.eql([]);
      });
    }

    it('ends every login of a sub that came from the provider', async () => {
      const app = await open();
      const [withSid, without] = [await app.signIn({ sid: 'a' }), await app.signIn()];
      const [bob, byPassword] = [await app.signIn({ sub: 'bob', sid: 'ada' }), app.client()];
      await logIn(byPassword);
      expect(await app.logOut({ sub: 'ada' })).to.equal(200);
      expect(await whoAre(withSid, without, bob, byPassword)).to.eql([null, null, 'bob', 'ada']);
      expect(await warnings()).to.eql([]);
    });

    it("ends the user's logins that have no sid, when it names both a sid and a sub", async () => {
      const app = await open();
      const [without, other] = [await app.signIn(), await app.signIn({ sid: 'b' })];
      const [bob, next] = [await app.signIn({ sub: 'bob' }), { iat: seconds() + 30 }];
      expect(await app.logOut({ sid: 'a', sub: 'ada' })).to.equal(200);
      const visitors = [without, other, bob, await app.signIn(next)];
      expect(await whoAre(...visitors)).to.eql([null, 'ada', 'bob', 'ada']);
    });

    it('ends no login from another issuer or client that shares the store', async () => {
      const app = await open();
      const { store } = app;
      const otherIssuer = await open({ store }, {}, closing(await startStandIn()));
      const otherClient = await open({ store }, { clientID: 'client-2' });
      const visitors = [await app.signIn(), await otherIssuer.signIn(), await otherClient.signIn()];
      await app.logOut({ sub: 'ada' });
      expect(await whoAre(...visitors)).to.eql([null, 'ada', 'ada']);
    });

    it("ends no later login when it is replayed, by the provider's clock", async () => {
      const app = await open();
      const iat = seconds() - 40;
      const token = await logoutToken(provider, { sub: 'ada', iat });
      await app.post(token);
      const [sameSecond, next] = [await app.signIn({ iat }), await app.signIn({ iat: iat + 1 })];
      const stored = { ...app.store.sessions };
      expect((await app.post(token)).status).to.equal(200);
      expect({ ...app.store.sessions }).to.eql(stored);
      expect(await whoAre(sameSecond, next)).to.eql([null, 'ada']);
    });

    it('ends a login whose session the app has renewed', async () => {
      const app = await open();
      app.router.post('/renew', (req, res) =>
        app.passport.signIn(req, req.user).then(() => res.end()),
      );
      const ada = await app.signIn();
      expect((await ada.post('/renew')).status).to.equal(200);
      await app.logOut({ sub: 'ada' });
      expect(await whoIs(ada)).to.equal(null);
    });

    for (const id of ['ada', 'bob']) {
      it(`ends the login that a custom callback made for ${id}`, async () => {
        const app = await open();
        app.router.get('/custom', (req, res, next) =>
          app.passport.authenticate('oidc', () => req.login(app.users.get(id), () => res.end()))(
            req,
            res,
            next,
          ),
        );
        const visitor = await app.signIn({}, app.client(), '/custom');
        expect(await whoIs(visitor)).to.equal(id);
        await app.logOut({ sub: 'ada' });
        expect(await whoIs(visitor)).to.equal(null);
      });
    }

    it('leaves a login alone that only linked the account', async () => {
      const app = await open();
      app.router.get('/link', app.passport.authorize('oidc'), app.show);
      const ada = app.client();
      await logIn(ada);
      await app.signIn({}, ada, '/link');
      expect(app.events.at(-1).type).to.equal('linked');
      await app.logOut({ sub: 'ada' });
      expect(await whoIs(ada)).to.equal('ada');
    });
  });

  describe('and a second factor', () => {
    const key = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP';
    async function openGated() {
      const app = await open({ options: { secondFactor: { when: () => true, url: '/code' } } });
      let record;
      const records = { get: () => record, replace: (_id, next) => Boolean((record = next)) };
      const totp = new TotpStrategy({ issuer: 'Notes', secret: SECRET, records });
      app.passport.use(totp);
      await totp.importKey('ada', key);
      app.router.post('/code', app.passport.authenticate('totp'), app.show);
      const ada = await app.signIn({ sid: 'a' });
      const code = new TOTP({ secret: key }).generate();
      return { app, ada, finish: async () => (await ada.post('/code', { form: { code } })).json };
    }

    it('ends a sign-in that still owes it', async () => {
      const { app, ada, finish } = await openGated();
      expect((await ada.get('/me')).json.pending).to.equal('ada');
      await app.logOut({ sid: 'a' });
      expect((await ada.get('/me')).json).to.eql({ id: null });
      expect((await finish()).code).to.equal('state_mismatch');
    });

    it('ends a login that gave it', async () => {
      const { app, ada, finish } = await openGated();
      expect((await finish()).reached).to.equal('ada');
      await app.logOut({ sid: 'a' });
      expect(await whoIs(ada)).to.equal(null);
    });
  });

  describe('answers 400, ends nothing and stores nothing for a token that', () => {
    const names = { sub: 'ada', sid: 'a' };
    const having = (claims) => () => logoutToken(provider, { ...names, ...claims });
    const signedBy = (makeSigner) => async () => logoutToken(provider, names, await makeSigner());
    const BAD = {
      'is unsigned': [() => new UnsecuredJWT(logoutClaims(provider, names)).encode(), 'algorithm'],
      'is signed by another key': [signedBy(() => makeKey('key-1')), 'is not signed'],
      'is signed with the client secret': [
        signedBy(() => ({ alg: 'HS256', privateKey: Buffer.from(CLIENT.clientSecret) })),
        'algorithm',
      ],
      'has an algorithm that discovery does not list': [
        signedBy(async () => (provider.keys[1] = await makeKey('key-2', 'ES384'))),
        'algorithm',
      ],
      'has expired': [() => having({ exp: seconds() - 61 })(), 'has expired'],
      'has no exp': [having({ exp: undefined }), '"exp"'],
      'has no iat': [having({ iat: undefined }), '"iat"'],
      'is from the future': [() => having({ iat: seconds() + 600 })(), 'not valid yet'],
      'is for another client': [having({ aud: 'client-2' }), 'another app'],
      'is from another issuer': [having({ iss: 'https://other.example' }), 'another issuer'],
      'has a nonce': [having({ nonce: 'n' }), 'has a nonce'],
      'has an empty nonce': [having({ nonce: '' }), 'has a nonce'],
      'has no events': [having({ events: undefined }), 'lacks the logout event'],
      'has another event': [having({ events: { other: {} } }), 'lacks the logout event'],
      'has no object as its event': [having({ events: { [LOGOUT_EVENT]: true } }), 'lacks the'],
      'names nobody': [having({ sid: undefined, sub: undefined }), 'names no session'],
      'has a sid that is no text': [having({ sid: 7 }), 'names no session'],
      'is oversized': [having({ padding: 'x'.repeat(16 * 1024) }), 'is too long'],
      'is no JWT': [() => 'junk', 'is malformed'],
      'is empty': [() => '', 'is missing'],
    };
    for (const [fault, [make, reason]] of Object.entries(BAD)) {
      it(fault, async () => {
        provider.metadata = { id_token_signing_alg_values_supported: ['ES256', 'HS256', 'none'] };
        const app = await open();
        const ada = await app.signIn({ sid: 'a' });
        const [stored, token] = [{ ...app.store.sessions }, await make()];
        expect((await app.post(token)).status).to.equal(400);
        expect({ ...app.store.sessions }).to.eql(stored);
        expect(await whoIs(ada)).to.equal('ada');
        expect(app.events.at(-1)).to.eql({
          type: 'failed',
          strategy: 'oidc',
          code: 'token_invalid',
        });
        const warning = (await warnings(/The logout token/)).join();
        expect(warning).to.include(reason);
        expect(warning.includes('form parser')).to.equal(warning.includes('is missing'));
        expect(warning.includes('"clientID"')).to.equal(warning.includes('for another app'));
      });
    }

    it('is repeated, in the query or in a body that nothing parsed', async () => {
      const app = await open();
      const ada = await app.signIn({ sid: 'a' });
      const field = `logout_token=${await having()()}`;
      const replies = await Promise.all([
        app.client().post('/auth/logout', { form: `${field}&${field}` }),
        app.client().post(`/auth/logout?${field}`),
        app.client().post('/auth/logout', { body: field }),
      ]);
      expect(replies.map(({ status }) => status)).to.eql([400, 400, 400]);
      expect(await whoIs(ada)).to.equal('ada');
      expect(await warnings(/express\.urlencoded/)).to.have.length(1);
    });

    it('comes to an app that stores empty sessions', async () => {
      const store = new session.MemoryStore();
      const options = { secret: SECRET, store, resave: false, saveUninitialized: true };
      const app = await open({ sessionMiddleware: session(options) });
      expect((await app.post('junk')).status).to.equal(400);
      expect(Object.keys(store.sessions)).to.eql([]);
    });
  });

  it('takes the algorithms that the app names, whatever discovery lists', async () => {
    provider.metadata = { id_token_signing_alg_values_supported: ['ES256'] };
    const app = await open({}, { algorithms: ['HS256'] });
    expect(await app.logOut({ sub: 'ada' })).to.equal(400);
    provider.signer = { alg: 'HS256', privateKey: Buffer.from(CLIENT.clientSecret) };
    const ada = await app.signIn();
    expect(await whoIs(ada)).to.equal('ada');
    expect(await app.logOut({ sub: 'ada' })).to.equal(200);
    expect(await whoIs(ada)).to.equal(null);
  });

  it('leaves the session of a browser that posts junk to the route', async () => {
    const options = { secret: SECRET, resave: false, saveUninitialized: false, unset: 'destroy' };
    const ada = await (await open({ sessionMiddleware: session(options) })).signIn();
    expect((await ada.post('/auth/logout')).status).to.equal(400);
    expect(await whoIs(ada)).to.equal('ada');
  });

  it("answers 400 and reports an error, without the token, if the provider's keys are down", async () => {
    const app = await open();
    provider.on.jwks = (_req, res) => res.sendStatus(503);
    const token = await logoutToken(provider, { sub: 'ada' });
    expect((await app.post(token)).status).to.equal(400);
    expect(app.events.at(-1)).to.include({ type: 'error', code: 'provider_unavailable' });
    expect(inspect(app.events, { depth: 9 })).not.to.include(token);
    expect(await warnings(/stays signed in/)).to.have.length(1);
    delete provider.on.jwks;
    expect((await app.post(token)).status).to.equal(200);
  });

  it('keeps its marks for the longest lifetime of the Passports that share the strategy', async () => {
    const app = await open({ options: { lifetime: 60 } });
    const others = [{ store: app.store }, { options: { lifetime: 60 } }];
    const [long, short] = (await Promise.all(others.map(startSetUpApp))).map(closing);
    for (const { passport } of [long, short]) passport.use(app.strategy);
    long.router.get('/long', long.passport.authenticate('oidc'), long.show);
    const ada = long.client();
    const callback = new URL(provider.approve((await ada.get('/long')).location, 'ada'));
    expect((await ada.get(`/long${callback.search}`)).json.reached).to.equal('ada');
    await app.logOut({ sub: 'ada' });
    expect(await later(29 * 86_400_000, () => whoIs(ada))).to.equal(null);
  });

  describe('says what is wrong', () => {
    const errorsOf = async (app) =>
      [await app.client().get('/auth/oidc'), await app.post('junk')].map(({ json }) => json?.error);

    const WITHOUT_STORE = {
      'sessions in cookies': { sessionMiddleware: cookieSession({ secret: SECRET }) },
      'no sessions': { sessionMiddleware: null, options: { secret: SECRET } },
    };
    for (const [what, settings] of Object.entries(WITHOUT_STORE)) {
      it(`with ${what}`, async () => {
        for (const error of await errorsOf(await open(settings))) {
          expect(error.code).to.equal('misconfigured');
          expect(error.message).to.include('needs a session store on the server');
        }
      });
    }

    it('without setUpSignIn', async () => {
      const { app, strategy } = closing(await startSite({ options: { backchannelLogout: true } }));
      expect((await app.visitor().get('/auth/oidc')).text).to.include('needs setUpSignIn');
      expect(await strategy.handleLogout({ headers: {} }).catch(String)).to.include('setUpSignIn');
    });

    it('without the option', async () => {
      const [, error] = await errorsOf(await open({}, { backchannelLogout: false }));
      expect(error.message).to.include('needs the option "backchannelLogout: true"');
    });

    it('with the option as text, or on a client that has no logins', () => {
      const options = { ...CLIENT, issuer: provider.url, callbackURL: provider.url };
      const build = () => new OidcStrategy({ ...options, backchannelLogout: 'true' }, () => false);
      expect(build).to.throw('must be true or false');
      expect(() => createClient(oidc, { ...options, backchannelLogout: true })).to.throw(
        'no option "backchannelLogout"',
      );
    });
  });
});
