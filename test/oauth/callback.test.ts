import { inspect } from 'node:util';
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import express4 from 'express4';
import fc from 'fast-check';
import { SignInError } from 'passport-signin';
import { codeOf } from '../support/app.js';
import { closingAfterEach, serve, Visitor } from '../support/http.js';
import { CLIENT, startSite, withParams } from '../support/stand-in.js';

describe('callbacks', () => {
  const closing = closingAfterEach();
  let site, ada;
  const open = async (siteOptions) => {
    site = closing(await startSite(siteOptions));
    ada = site.app.visitor();
  };
  const finishWith = async (params) => ada.get(withParams(await site.begin(ada), params));
  beforeEach(() => open());

  it("takes the failure route on a refusal, with the provider's reason", async () => {
    const table = [
      [{ error: 'access_denied' }, 'access_denied'],
      [{ error: 'login_required', code: 'and-a-code' }, 'login_required'],
      [
        { error_code: '1349003', error_message: 'The app is in test mode.' },
        'in test mode (1349003)',
      ],
      [{ error: 'access_denied', state: undefined }, '(access_denied)'],
      [{ error_code: '4201', state: undefined }, '(4201)'],
    ];
    for (const [params, reason] of table) {
      const { failure } = (await finishWith({ code: undefined, ...params })).json;
      expect(failure.code).to.equal('access_denied');
      expect(failure.message).to.include(reason);
    }
    expect(site.provider.count('token')).to.equal(0);
  });

  it("shows no markup, and nothing from a stranger's link", async () => {
    const table = [
      { error: '<b>evil</b>', error_description: 'evil' },
      { error_code: '1', error_message: '<b>evil</b>' },
      { error: 'evil', state: undefined },
      { error_code: '1', error_message: 'Call evil now', state: undefined },
      { error: 'evil', state: 'guessed' },
    ];
    for (const params of table) {
      expect(
        (await finishWith({ code: undefined, ...params })).json.failure.message,
      ).not.to.include('evil');
    }
  });

  it('reports an outage that the callback names', async () => {
    expect(codeOf(await finishWith({ error: 'temporarily_unavailable' }))).to.equal(
      'provider_unavailable',
    );
  });

  it('refuses a missing, repeated or huge value, and never starts again', async () => {
    const table = [
      [{ state: undefined }, 'state_mismatch'],
      [{ state: '__proto__' }, 'state_mismatch'],
      [{ state: ['a', 'b'] }, 'state_mismatch'],
      [{ code: undefined }, 'code_rejected'],
      [{ code: '' }, 'code_rejected'],
      [{ code: ['a', 'b'] }, 'code_rejected'],
    ];
    for (const [params, code] of table) expect(codeOf(await finishWith(params))).to.equal(code);
    const state = new URL(await site.begin(ada)).searchParams.get('state');
    const huge = await ada.post('/auth/oidc/callback', {
      form: { state, code: 'a'.repeat(20_000) },
    });
    expect(codeOf(huge)).to.equal('code_rejected');
    expect(site.provider.count('token')).to.equal(0);
  });

  it("refuses Express 4's nested parameters", async () => {
    await open({ framework: express4 });
    const callback = await site.begin(ada);
    expect(codeOf(await ada.get(callback.replace('state=', 'state[0]=')))).to.equal(
      'state_mismatch',
    );
    expect(codeOf(await ada.get(callback.replace('code=', 'code[a]=')))).to.equal('code_rejected');
  });

  it('starts and finishes on one route, and without a query parser', async () => {
    site.app.express.set('query parser', false);
    const callback = await site.begin(ada, { path: '/auth/oidc/callback?returnTo=/a' });
    expect((await ada.get(callback)).json.info).to.eql({ returnTo: '/a' });
  });

  it("starts from a link that has a state of the app's", async () => {
    expect((await ada.get('/auth/oidc?state=plan-pro')).status).to.equal(302);
  });

  describe('posted from another site', () => {
    const formOf = (callback) => Object.fromEntries(new URL(callback).searchParams);
    const post = (form) => site.app.visitor().post('/auth/oidc/callback', { form });

    it('goes on as a GET that hides the code, and sets no cookie', async () => {
      await open({ sessionOptions: { saveUninitialized: true } });
      const form = formOf(await site.begin(ada));
      const { status, location, headers } = await post(form);
      expect([status, headers.get('set-cookie')]).to.eql([303, null]);
      const parts = new URL(location).search.split(/[=.]/);
      expect(location + parts.map((part) => Buffer.from(part, 'base64url'))).not.to.include(
        form.code,
      );
      expect(codeOf(await site.app.visitor().get(location))).to.equal('session_lost');
      expect(codeOf(await ada.get(location.slice(0, -4)))).to.equal('state_mismatch');
      expect((await ada.get(location)).status).to.equal(200);
    });

    it('says so when no parser has read the form', async () => {
      const app = express().use(session({ secret: 's', resave: false, saveUninitialized: false }));
      app.set('env', 'test').use(site.app.passport.authenticate('oidc'));
      const visitor = new Visitor(closing(await serve(app)).url);
      const { status, text } = await visitor.post('/auth/oidc/callback', {
        form: { code: 'a', state: 'b' },
      });
      expect([status, text.includes('express.urlencoded()')]).to.eql([500, true]);
    });

    it('refuses a form that is too large to pass on', async () => {
      const form = { ...formOf(await site.begin(ada)), user: 'x'.repeat(6000) };
      expect(codeOf(await ada.get((await post(form)).location))).to.equal('state_mismatch');
    });

    it('takes a refusal without a state for one, and does not start again', async () => {
      const { location } = await post({ error: 'access_denied' });
      expect(codeOf(await ada.get(location))).to.equal('access_denied');
    });
  });

  describe('for any input', () => {
    const RUNS = { seed: 1, numRuns: 250 };

    /** Calls the strategy as a host does, and gives every action that it took. */
    async function actionsFor(req) {
      const taken = [];
      const strategy = Object.create(site.strategy);
      await new Promise((resolve) => {
        for (const action of ['success', 'fail', 'redirect', 'pass', 'error']) {
          strategy[action] = (value) => resolve(taken.push({ action, value }));
        }
        strategy.authenticate({ method: 'GET', url: '/', headers: { cookie: 'a=b' }, ...req });
      });
      await new Promise(setImmediate);
      expect(taken).to.have.length(1);
      return taken[0];
    }

    async function begin() {
      const session = {};
      const url = site.provider.approve((await actionsFor({ session })).value);
      return { session, good: Object.fromEntries(new URL(url).searchParams) };
    }

    function expectNoSecret({ action, value }, secrets) {
      if (action === 'error') expect(value).to.be.instanceOf(SignInError);
      if (action === 'redirect' || action === 'success') return;
      for (const secret of secrets) expect(inspect(value, { depth: 9 })).not.to.include(secret);
    }

    it('any parameters or body give one outcome, and a sign-in only after an exchange', async () => {
      const GOOD = Symbol('the right value');
      const value = fc.oneof(
        { arbitrary: fc.constant(GOOD), weight: 3 },
        fc.string(),
        fc.jsonValue(),
      );
      const names = [
        'iss',
        'error',
        'error_code',
        'error_message',
        'returnTo',
        'signin_relay',
        '__proto__',
      ];
      const params = fc.tuple(
        fc.record({ code: value, state: value }, { requiredKeys: [] }),
        fc.dictionary(fc.constantFrom(...names), value, { maxKeys: 1 }),
      );
      let signIns = 0;
      const property = fc.asyncProperty(
        params,
        fc.boolean(),
        fc.anything(),
        async ([main, more], posted, junk) => {
          const { session, good } = await begin();
          const fill = ([name, given]) => [
            name,
            given === GOOD ? (good[name] ?? good.code) : given,
          ];
          const sent = Object.fromEntries(Object.entries({ ...main, ...more }).map(fill));
          const exchanges = site.provider.count('token');
          const req = posted ? { method: 'POST', body: sent } : { query: sent, body: junk };
          const outcome = await actionsFor({ session, ...req });
          expectNoSecret(outcome, [good.code, CLIENT.clientSecret]);
          expect(outcome.action).to.be.oneOf(['success', 'fail', 'redirect']);
          if (outcome.action !== 'success') return;
          signIns++;
          expect(sent).to.include(good);
          expect(site.provider.count('token')).to.equal(exchanges + 1);
        },
      );
      await fc.assert(property, RUNS);
      expect(signIns).to.be.above(5);
    });

    it('any reply gives one outcome, no secret, and a sign-in only with the real ID token', async () => {
      await open({ options: { clientAuth: 'body', clientSecret: 'a_secret_like_a_code' } });
      const echoes = ['code', 'code_verifier', 'client_secret', 'access_token', 'id_token'];
      const value = fc.oneof(
        fc.constantFrom(...echoes).map((echo) => ({ echo })),
        fc.jsonValue(),
      );
      const names = [
        'error',
        'error_description',
        'message',
        'access_token',
        'id_token',
        'expires_in',
        'scope',
        'token_type',
      ];
      const changes = fc.dictionary(fc.constantFrom(...names), value, { maxKeys: 3 });
      const status = fc.constantFrom(200, 200, 200, 302, 400, 401, 403, 429, 500);
      let signIns = 0;
      const property = fc.asyncProperty(
        status,
        changes,
        fc.option(fc.string(), { freq: 2 }),
        async (status, changes, text) => {
          let known, sent;
          site.provider.on.token = async (req, res) => {
            const tokens = await site.provider.tokensFor(req);
            known = { ...req.body, ...tokens };
            const filled = Object.entries(changes).map(([name, it]) => [
              name,
              it?.echo ? known[it.echo] : it,
            ]);
            sent = text ?? { ...tokens, ...Object.fromEntries(filled) };
            res.status(status).send(sent);
          };
          const { session, good } = await begin();
          const outcome = await actionsFor({ session, query: good });
          expectNoSecret(
            outcome,
            echoes.map((name) => known[name]),
          );
          if (outcome.action !== 'success') return;
          signIns++;
          expect([status, sent.id_token, Boolean(sent.error)]).to.eql([200, known.id_token, false]);
        },
      );
      await fc.assert(property, RUNS);
      expect(signIns).to.be.above(5);
    });
  });
});
