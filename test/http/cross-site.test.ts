import { request } from 'node:http';
import { expect } from 'chai';
import fc from 'fast-check';
import { BearerStrategy, failureOf, sameOriginOnly, userTokens } from 'passport-signin';
import { closingAfterEach } from '../support/http.js';
import { logIn, SECRET, startSetUpApp, whoIs } from '../support/set-up-app.js';
import { watchingWarnings } from '../support/warnings.js';

const TRUSTED = 'https://app.example';
const EVIL = { origin: 'https://evil.example', 'sec-fetch-site': 'cross-site' };

describe('a post', () => {
  const closing = closingAfterEach();
  const warnings = watchingWarnings();

  async function open() {
    const app = closing(await startSetUpApp({ options: { trustedOrigins: [`${TRUSTED}/`] } }));
    app.router.all('/form', sameOriginOnly({ trustedOrigins: [TRUSTED] }), (_req, res) =>
      res.json({ posted: true }),
    );
    return app;
  }

  const CASES = [
    ['a client that is no browser', () => ({}), true],
    ['its own origin', (own) => ({ origin: own }), true],
    ['a trusted origin', () => ({ ...EVIL, origin: TRUSTED }), true],
    [
      'its own page that hides its origin',
      () => ({ 'sec-fetch-site': 'same-origin', origin: 'null' }),
      true,
    ],
    ["the visitor's own doing", () => ({ 'sec-fetch-site': 'none' }), true],
    ['another site', () => EVIL, false],
    ['a sibling domain', () => ({ 'sec-fetch-site': 'same-site' }), false],
    ['another site that gives our origin', (own) => ({ ...EVIL, origin: own }), false],
    ['another origin alone', () => ({ origin: EVIL.origin }), false],
    ['another port', () => ({ origin: 'http://127.0.0.1:1' }), false],
    ['a trusted host on plain HTTP', () => ({ origin: 'http://app.example' }), false],
    ['a host that starts like a trusted one', () => ({ origin: `${TRUSTED}.evil.example` }), false],
    ['a null origin', () => ({ origin: 'null' }), false],
    ['an empty origin', () => ({ origin: '' }), false],
    [
      'a forwarded host from a proxy that is not trusted',
      () => ({ origin: EVIL.origin, 'x-forwarded-host': 'evil.example' }),
      false,
    ],
  ];
  for (const [what, headersFor, passes] of CASES) {
    it(`${passes ? 'passes' : 'is refused'} with the headers of ${what}`, async () => {
      const app = await open();
      const ada = app.client(headersFor(app.url));
      const replies = [await logIn(ada), await ada.post('/form')];
      expect(replies.map(({ status }) => status)).to.eql(passes ? [302, 200] : [403, 403]);
      expect(await whoIs(ada)).to.equal(passes ? 'ada' : null);
      if (!passes) for (const { json } of replies) expect(json.code).to.equal('cross_site');
    });
  }

  it("is judged by a trusted proxy's host and protocol", async () => {
    const app = await open();
    app.express.set('trust proxy', 'loopback');
    const proxied = { 'x-forwarded-host': 'notes.example', 'x-forwarded-proto': 'https' };
    const from = async (origin) => (await app.client({ ...proxied, origin }).post('/form')).status;
    expect([await from('https://notes.example'), await from('http://notes.example')]).to.eql([
      200, 403,
    ]);
  });

  it('from another site ends on a page that says so, and costs the account no attempts', async () => {
    const app = await open();
    const forged = app.browser(EVIL);
    for (let count = 0; count < 15; count++) {
      const { location } = await logIn(forged, 'ada', { password: 'wrong' });
      expect(location).to.equal('/login?failure=cross_site');
    }
    expect((await forged.post('/form')).text).to.include('came from another site');
    expect((await logIn(app.browser())).location).to.equal('/home');
  });

  it('names the referrer policy when the origin is null', async () => {
    await logIn((await open()).client({ origin: 'null' }));
    expect(await warnings(/Referrer-Policy/)).to.have.length(1);
  });

  it('from another site cannot start a link', async () => {
    const app = await open();
    await app.addProvider();
    app.router.post('/link', app.passport.authorize('oidc'));
    const ada = app.client();
    await logIn(ada);
    expect((await ada.post('/link', { headers: EVIL })).json.code).to.equal('cross_site');
    expect((await ada.post('/link')).status).to.equal(302);
  });

  it("from another site may be a provider's callback, or carry a bearer token", async () => {
    const app = await open();
    const { begin } = await app.addProvider();
    const tokens = userTokens({ secret: SECRET, issuer: 'app', audience: 'api', ttl: 600 });
    app.passport.use(new BearerStrategy({ tokens, findUser: (id) => app.users.get(id) }));
    app.router.post('/api', app.passport.authenticate('bearer'), app.show);
    const ada = app.client(EVIL);
    const { pathname, searchParams } = new URL(await begin(ada));
    await ada.post(pathname, { form: searchParams });
    expect(await whoIs(ada)).to.equal('ada');
    const headers = { authorization: `Bearer ${await tokens.issue('bob')}` };
    expect((await app.client(EVIL).post('/api', { headers })).json.reached).to.equal('bob');
  });

  describe('sameOriginOnly', () => {
    it('lets reads through, and refuses every other method', async () => {
      const forged = (await open()).client(EVIL);
      const statuses = [];
      for (const method of ['GET', 'HEAD', 'OPTIONS', 'PUT', 'PATCH', 'DELETE']) {
        statuses.push((await forged.request('/form', { method })).status);
      }
      expect(statuses).to.eql([200, 200, 200, 403, 403, 403]);
    });

    it('refuses the GET that opens a WebSocket', async () => {
      const { url } = await open();
      const headers = { ...EVIL, connection: 'Upgrade', upgrade: 'websocket' };
      const reply = await new Promise((resolve) =>
        request(`${url}/form`, { headers }, resolve).end(),
      );
      expect(reply.resume().statusCode).to.equal(403);
    });

    it('hands the refusal to the error handler under failWithError', async () => {
      const app = await open();
      app.router.post('/try', sameOriginOnly({ failWithError: true }), (error, req, res, _next) =>
        res.json([error.status, failureOf(req).code]),
      );
      expect((await app.client(EVIL).post('/try')).json).to.eql([403, 'cross_site']);
    });

    it('is named when it is mounted without being called', async () => {
      const app = await open();
      app.router.post('/try', sameOriginOnly, app.show);
      expect((await app.client().post('/try')).json.error.message).to.include('sameOriginOnly()');
    });

    it('passes exactly what the rule allows, whatever the headers hold', () => {
      const OWN = ['http://notes.example', 'https://notes.example'];
      const near = fc
        .tuple(fc.string({ maxLength: 3 }), fc.constantFrom(...OWN, TRUSTED), fc.string())
        .map((parts) => parts.join(''));
      const maybe = (...values) => fc.option(fc.oneof(...values), { nil: undefined });
      const origins = maybe(near, fc.webUrl(), fc.string({ unit: 'binary', size: 'large' }));
      const known = fc.constantFrom('same-origin', 'none', 'same-site', 'cross-site');
      const check = sameOriginOnly({ trustedOrigins: [TRUSTED], failWithError: true });
      fc.assert(
        fc.property(origins, maybe(known, fc.string()), (origin, site) => {
          const headers = { host: 'notes.example', origin, 'sec-fetch-site': site };
          const outcomes = [];
          check({ method: 'POST', url: '/', headers }, {}, (error) => outcomes.push(error?.code));
          const passes =
            origin === TRUSTED ||
            ['same-origin', 'none'].includes(site) ||
            (site === undefined && [undefined, ...OWN].includes(origin));
          expect(outcomes).to.eql([passes ? undefined : 'cross_site']);
        }),
        { numRuns: 2000 },
      );
    });
  });
});
