import { expect } from 'chai';
import session from 'express-session';
import { BearerStrategy, LocalStrategy, userTokens } from 'passport-signin';
import { describeBothWays } from '../session/support.js';
import { logIn, PASSWORD, SECRET } from '../support/set-up-app.js';
import { watchingWarnings } from '../support/warnings.js';

const HTTPS = { 'x-forwarded-proto': 'https' };

describeBothWays('the right password', ({ start }) => {
  const warnings = watchingWarnings();

  it('names the missing body parser, once, and does not look wrong', async () => {
    const app = await start();
    app.early.post('/login', app.sessions, app.authenticate('local'));
    const json = { username: 'ada', password: PASSWORD };
    const replies = [await logIn(app.client()), await app.client().post('/login', { json })];
    expect(replies.map((reply) => reply.json.code)).to.eql(Array(2).fill('missing_credentials'));
    expect(await warnings(/nothing has parsed.*express\.urlencoded/)).to.have.lengthOf(1);
  });

  it('names the parser when only that for another type is there', async () => {
    const app = await start();
    app.early.post('/login', app.parsers[0], app.sessions, app.authenticate('local'));
    await logIn(app.client());
    expect(await warnings(/nothing has parsed/)).to.have.lengthOf(1);
  });

  it('names the fields when the form calls them something else', async () => {
    const app = await start();
    await app.client().post('/login', { form: { email: 'ada', password: PASSWORD } });
    expect(await warnings(/usernameField/)).to.have.lengthOf(1);
  });

  it('is an error with a secure cookie on plain HTTP', async () => {
    const app = await start({ cookie: { secure: true } });
    const { json } = await logIn(app.client());
    expect(json.code).to.equal('misconfigured');
    expect(json.message).to.match(/marked secure.*plain HTTP/);
  });

  it("names 'trust proxy', once, when the secure cookie is withheld", async () => {
    const app = await start({ cookie: { secure: true } });
    for (const ada of [app.client(HTTPS), app.client(HTTPS)]) {
      await logIn(ada);
      expect(ada.cookies).to.have.lengthOf(0);
    }
    expect(await warnings(/cookie was not sent.*trust proxy/)).to.have.lengthOf(1);
  });

  it('says nothing where the app or its session middleware trusts the proxy', async () => {
    const options = { secret: SECRET, resave: false, saveUninitialized: false };
    const sessions = session({ ...options, proxy: true, cookie: { secure: true } });
    const apps = [await start({ cookie: { secure: true } }), await start({ sessions })];
    apps[0].express.set('trust proxy', 1);
    for (const ada of apps.map((app) => app.client(HTTPS))) {
      await logIn(ada);
      expect(ada.cookies).to.have.lengthOf(1);
    }
    expect(await warnings()).to.eql([]);
  });
});

describeBothWays('the guard', ({ start }) => {
  const warnings = watchingWarnings();
  const wayBackIn = ({ location }) => new URL(location, 'http://a').searchParams.get('returnTo');

  for (const list of [
    ['bearer', 'signed-in'],
    ['signed-in', 'bearer'],
  ]) {
    it(`never redirects a request that has Authorization, in the list ${list}`, async () => {
      const app = await start();
      const tokens = userTokens({ secret: SECRET, issuer: 'notes', audience: 'api', ttl: 60 });
      app.passport.use(new BearerStrategy({ tokens, findUser: (id) => app.users.get(id) }));
      app.router.get('/either', app.authenticate(list), app.show);
      const ask = (authorization) => app.browser({ authorization }).get('/either');

      expect((await ask(`Bearer ${await tokens.issue('ada')}`)).json.id).to.equal('ada');
      for (const authorization of ['Bearer expired', 'Basic YTpi']) {
        const { status, headers } = await ask(authorization);
        expect(status).to.equal(401);
        expect(headers.get('www-authenticate')).to.match(/^Bearer realm=/);
      }
      expect(wayBackIn(await app.browser().get('/either'))).to.equal('/either');
    });
  }

  it('warns of a misspelt demand, which would let every login pass', async () => {
    const app = await start();
    const options = { max_age: 60, secondfactor: true, session: false };
    app.router.get('/page', app.authenticate('signed-in', options));
    await app.client().get('/page');
    expect(await warnings(/"max_age" has no effect.*"maxAge"/)).to.have.lengthOf(1);
    expect(await warnings(/"secondfactor" has no effect.*"secondFactor"/)).to.have.lengthOf(1);
  });

  describe('behind a proxy that strips /tools/wiki', () => {
    async function wayBackWith(trust, prefix = '/tools/wiki') {
      const app = await start();
      app.express.set('trust proxy', trust);
      return wayBackIn(await app.browser({ 'x-forwarded-prefix': prefix }).get('/notes?page=2'));
    }

    it("puts a trusted proxy's X-Forwarded-Prefix before the way back", async () => {
      for (const trust of [1, 'loopback', (address) => address.match(/^127\./)]) {
        expect(await wayBackWith(trust)).to.equal('/tools/wiki/notes?page=2');
      }
      expect(await wayBackWith(1, '/tools/wiki/')).to.equal('/tools/wiki/notes?page=2');
    });

    it('ignores the header from anyone else, or if it leads to another site', async () => {
      for (const trust of [false, '10.0.0.1']) {
        expect(await wayBackWith(trust)).to.equal('/notes?page=2');
      }
      for (const prefix of ['//other.example', 'https://other.example', '/\\other.example']) {
        expect(await wayBackWith(1, prefix)).to.equal('/notes?page=2');
      }
    });

    it("honours its route's returnTo", async () => {
      const app = await start();
      app.router.get('/page', app.authenticate('signed-in', { returnTo: '/tools/wiki/page' }));
      expect(wayBackIn(await app.browser().get('/page'))).to.equal('/tools/wiki/page');
    });
  });

  describe('on a WebSocket upgrade, with {} as the response', () => {
    async function nextFor(user, options) {
      const { passport } = await start();
      const headers = { upgrade: 'websocket', connection: 'Upgrade' };
      const req = { method: 'GET', url: '/live', headers, session: {}, user };
      return new Promise((next) => passport.authenticate('signed-in', options)(req, {}, next));
    }

    it('passes on an error that names the refusal and the cause', async () => {
      const error = await nextFor(undefined);
      expect(error).to.include({ name: 'SignInError', code: 'not_signed_in', status: 401 });
      expect(error.message).to.match(/no response.*WebSocket upgrade.*as a refusal/);
    });

    it('does so under failureRedirect, and for a login that is too old', async () => {
      expect((await nextFor(undefined, { failureRedirect: '/' })).code).to.equal('not_signed_in');
      const error = await nextFor({ id: 'ada' }, { maxAge: 60 });
      expect(error.code).to.equal('reauthentication_required');
    });

    it('does not crash the process when express-session has a session to store', async () => {
      const { passport, sessions } = await start();
      const [req, res] = [{ method: 'GET', url: '/', headers: { upgrade: 'websocket' } }, {}];
      await new Promise((next) => sessions(req, res, next));
      req.session.cart = ['tea'];
      const error = await new Promise((next) => passport.authenticate('signed-in')(req, res, next));
      expect(error.code).to.equal('not_signed_in');
      await new Promise(setImmediate); // The store answers now.
    });

    it('lets a signed-in user through', async () => {
      expect(await nextFor({ id: 'ada' })).to.equal(undefined);
    });
  });
});

describe('a host that attaches no error action', () => {
  const warnings = watchingWarnings();
  const broken = new Error('The database is down.');

  function run(more) {
    const strategy = new LocalStrategy({ findUser: () => Promise.reject(broken), cost: 4 });
    const body = { username: 'ada', password: PASSWORD };
    Object.assign(strategy, { success: expect.fail, fail: expect.fail });
    strategy.authenticate({ method: 'POST', headers: {}, body, ...more });
  }

  it('has the real error passed to next', async () => {
    expect(await new Promise((next) => run({ next }))).to.equal(broken);
  });

  it('has the real error printed where there is no next', async () => {
    await new Promise((resolve) => {
      process.once('warning', resolve);
      run();
    });
    expect(await warnings()).to.eql([broken.message]);
  });
});
