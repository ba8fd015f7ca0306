import { expect } from 'chai';
import { decodeJwt, decodeProtectedHeader, SignJWT } from 'jose';
import { BearerStrategy, userTokens } from 'passport-signin';
import { startApp } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';
import { startSite } from '../support/stand-in.js';

const secret = 'a secret of more than thirty-two bytes';
const settings = { secret, issuer: 'app', audience: 'api', ttl: 3600 };
const NO_TOKEN = 'Bearer realm="api"';
const INVALID = `${NO_TOKEN}, error="invalid_token", error_description="The token is invalid or has expired"`;

const bearing = (token) => ({ headers: { authorization: `Bearer ${token}` } });
const challengeOf = ({ status, headers }) => [status, headers.get('www-authenticate')];

describe('BearerStrategy', () => {
  const closing = closingAfterEach();
  const tokens = userTokens(settings);

  /** An app whose `/api` is guarded with the given route options. */
  async function start({ route = { session: false }, names = 'bearer', host, ...options } = {}) {
    const app = closing(await startApp(host));
    app.users.set(0, { id: 0 }).set('ada', { id: 'ada' });
    app.passport.use(
      new BearerStrategy({ tokens, findUser: async (id) => app.users.get(id), ...options }),
    );
    app.router.all('/api', app.passport.authenticate(names, route), (req, res) =>
      res.json(req[route.assignProperty ?? 'user']),
    );
    return Object.assign(app, { client: app.visitor() });
  }

  it("admits the token's user, with no cookie and no session", async () => {
    const app = await start();
    for (const [scheme, id] of [
      ['Bearer', 0],
      ['bearer ', 'ada'],
      ['BEARER', 'ada'],
    ]) {
      const headers = { authorization: `${scheme} ${await tokens.issue(id)}` };
      expect((await app.client.get('/api', { headers })).json).to.eql({ id });
    }
    expect([app.client.cookies.size, await app.storedSessions()]).to.eql([0, []]);
  });

  it('takes a token from the Authorization header only', async () => {
    const { client } = await start({ findUser: () => expect.fail('It was asked.') });
    const token = await tokens.issue('ada');
    for (const reply of [
      await client.get('/api'),
      await client.get(`/api?access_token=${token}`),
      await client.post('/api', { form: { access_token: token } }),
      await client.post('/api', { json: { access_token: token } }),
      await client.get('/api', { headers: { cookie: `access_token=${token}` } }),
      await client.get('/api', { headers: { authorization: `Basic ${token}` } }),
      await client.get('/api', { headers: { authorization: `Bearer${token}` } }),
    ]) {
      expect(challengeOf(reply)).to.eql([401, NO_TOKEN]);
    }
    expect(client.cookies.size).to.equal(0);
  });

  it('gives one fixed challenge for a bad token and for a user who is gone', async () => {
    const { client } = await start();
    const good = await tokens.issue('ada');
    const foreign = await userTokens({ ...settings, audience: 'other' }).issue('ada');
    for (const token of ['', '", realm="x', `${good} ${good}`, foreign, await tokens.issue('0')]) {
      expect(challengeOf(await client.get('/api', bearing(token)))).to.eql([401, INVALID]);
    }
  });

  it('reports a failing look-up as an error, so that the client keeps its token', async () => {
    const outage = () => Promise.reject(new Error('The database is down.'));
    const token = await tokens.issue('ada');
    for (const options of [
      { findUser: outage },
      { findUser: () => Promise.reject(undefined) },
      { findUser: () => [] },
      { tokens: userTokens({ ...settings, stampOf: outage }) },
    ]) {
      const { client } = await start(options);
      expect(challengeOf(await client.get('/api', bearing(token)))).to.eql([500, null]);
    }
  });

  it("honours maxAge by the token's age", async () => {
    const { client } = await start({ route: { session: false, maxAge: 300 }, realm: 'notes' });
    const fresh = await tokens.issue('ada');
    const claims = decodeJwt(fresh);
    const old = await new SignJWT({ ...claims, iat: claims.iat - 301 })
      .setProtectedHeader(decodeProtectedHeader(fresh))
      .sign(Buffer.from(secret));
    expect((await client.get('/api', bearing(fresh))).status).to.equal(200);
    expect(challengeOf(await client.get('/api', bearing(old)))).to.eql([
      401,
      'Bearer realm="notes", error="insufficient_user_authentication", error_description="Sign in again", max_age="300"',
    ]);
  });

  it('takes a token of unknown age for an old one', async () => {
    const opaque = { verify: async () => 'ada' };
    const { client } = await start({ route: { session: false, maxAge: 300 }, tokens: opaque });
    expect((await client.get('/api', bearing('opaque'))).status).to.equal(401);
  });

  it('serves API clients and browsers on one route', async () => {
    const app = await start({ names: ['bearer', 'signed-in'] });
    app.router.post('/login', (req, res) => req.login({ id: 0 }, () => res.end()));
    expect(challengeOf(await app.client.get('/api'))).to.eql([401, NO_TOKEN]);
    await app.client.post('/login');
    const cookies = [...app.client.cookies];
    expect((await app.client.get('/api', bearing(await tokens.issue('ada')))).json).to.eql({
      id: 'ada',
    });
    expect((await app.client.get('/api')).json).to.eql({ id: 0 });
    expect([...app.client.cookies]).to.eql(cookies);
  });

  it('makes no login on a route that forgot session: false', async () => {
    const app = await start({ route: {} });
    const reply = await app.client.get('/api', bearing(await tokens.issue('ada')));
    expect([reply.json, reply.headers.get('set-cookie')]).to.eql([{ id: 'ada' }, null]);
    expect(await app.storedSessions()).to.eql([]);
    expect((await app.client.get('/api')).status).to.equal(401);
  });

  it('needs no session: false where no login can follow', async () => {
    const token = await tokens.issue('ada');
    const assigning = await start({ route: { assignProperty: 'caller' } });
    expect((await assigning.client.get('/api', bearing(token))).json).to.eql({ id: 'ada' });
    expect(await assigning.storedSessions()).to.eql([]);

    const { router, passport, client } = await start({ host: { sessionMiddleware: null } });
    router.get('/own', (req, res) =>
      passport.authenticate('bearer', (_, user) => res.json(user))(req, res),
    );
    expect((await client.get('/own', bearing(token))).json).to.eql({ id: 'ada' });
  });

  it("lends a token's user nothing from another person's session", async () => {
    const site = closing(await startSite());
    const { passport, router, users } = site.app;
    users.set('ada', { id: 'ada' });
    passport.use(new BearerStrategy({ tokens, findUser: (id) => users.get(id) }));
    router.use(passport.authenticate(['bearer', 'session'], { session: false }));
    router.get('/recent', passport.authenticate('signed-in', { maxAge: 60 }), (_req, res) =>
      res.end(),
    );
    router.get('/link', passport.authorize('oidc'));
    router.post('/keep', (req, res) => req.logout({ keepSessionInfo: true }, () => res.end()));
    const eve = site.app.visitor();
    const { user } = (await site.signIn(eve)).json;
    const [own, adas] = [bearing(await tokens.issue(user.id)), bearing(await tokens.issue('ada'))];

    expect((await eve.get('/recent', own)).status).to.equal(200);
    expect((await eve.get('/recent', adas)).status).to.equal(401);
    expect((await eve.get(await site.begin(eve, { path: '/link' }), adas)).status).to.equal(401);
    await eve.post('/keep');
    expect((await eve.get('/recent', adas)).status).to.equal(401);
  });

  it('makes a login when the route says session: true', async () => {
    const { client } = await start({ route: { session: true } });
    await client.get('/api', bearing(await tokens.issue('ada')));
    expect((await client.get('/me')).json).to.eql({ user: { id: 'ada' } });
  });

  it('checks its options', () => {
    const make = (options) => new BearerStrategy({ tokens, findUser() {}, ...options });
    expect([make().name, make({ name: 'api' }).name]).to.eql(['bearer', 'api']);
    expect(() => make({ tokens: settings })).to.throw('"tokens"');
    expect(() => make({ findUser: undefined })).to.throw('"findUser" is missing');
    for (const realm of ['a"b', 'a\nb', 'é']) expect(() => make({ realm })).to.throw('"realm"');
  });
});
