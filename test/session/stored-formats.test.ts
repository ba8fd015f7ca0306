import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { GitLabPkceStrategy } from 'passport-signin';
import { sha256 } from '../../lib/core/crypto.js';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { SECRET, whoIs } from '../support/set-up-app.js';
import { DAY_MS, describeBothWays, startEitherApp } from './support.js';

const fixture = (name) =>
  JSON.parse(readFileSync(new URL(`../fixtures/${name}.json`, import.meta.url), 'utf8'));
const at = (time, work) => later(time - Date.now(), work);

const released = fixture('session-v1-pending');
const loginTime = released.session.signinLogin.at;

/** Puts the session in the store, and gives a visitor who has its cookie. */
function visitorWith(app, session) {
  app.router.get('/recent', app.authenticate('signed-in', { maxAge: 60 }), app.show);
  app.store.set('stored', session);
  const signature = createHmac('sha256', SECRET).update('stored').digest('base64');
  const visitor = app.client();
  visitor.cookies.set('connect.sid', encodeURIComponent(`s:stored.${signature.replace(/=/, '')}`));
  return visitor;
}

/** Adds a GitLab that takes any code. Gives the PKCE verifiers that it is sent. */
function addGitLab(app, options, route) {
  const verifiers = [];
  async function fetch(_url, { body }) {
    if (body) verifiers.push(new URLSearchParams(body).get('code_verifier'));
    const tokenInfo = { application: { uid: options.clientID }, resource_owner_id: 1 };
    return Response.json(body ? { access_token: 'token', token_type: 'Bearer' } : tokenInfo);
  }
  const verify = (_identity) => app.users.get('ada');
  app.passport.use('gitlab', new GitLabPkceStrategy({ ...options, fetch }, verify));
  app.router.get('/auth/callback', app.authenticate('gitlab', route), app.show);
  return verifiers;
}

describeBothWays('a session that version 0.1.0 stored', ({ isSetUp, start }) => {
  it('is signed in, and as recent as it was', async () => {
    const ada = visitorWith(await start(), released.session);
    expect((await at(loginTime + 1000, () => ada.get('/recent'))).json.id).to.equal('ada');
    const { json } = await at(loginTime + 61_000, () => ada.get('/recent'));
    expect(json.code).to.equal('reauthentication_required');
  });

  it('finishes the sign-in that it had begun', async () => {
    const app = await start();
    const verifiers = addGitLab(app, released.gitlab);
    const [{ state, verifier }] = released.session.signinAttempts;
    const ada = visitorWith(app, released.session);
    const { json } = await at(loginTime, () => ada.get(`/auth/callback?code=1&state=${state}`));
    expect([json, verifiers]).to.eql([{ id: 'ada', info: { returnTo: '/notes' } }, [verifier]]);
  });

  it('ends once `lifetime` has passed since its login', async () => {
    const ada = visitorWith(await start({ logins: { lifetime: 3600 } }), released.session);
    expect(await at(loginTime + 3_590_000, () => whoIs(ada))).to.equal('ada');
    expect(await at(loginTime + 3_600_000, () => whoIs(ada))).to.equal(null);
  });

  it(`${isSetUp ? 'ends after 30 days' : 'has no end'} by default`, async () => {
    const ada = visitorWith(await start(), released.session);
    expect(await at(loginTime + 29 * DAY_MS, () => whoIs(ada))).to.equal('ada');
    expect(await at(loginTime + 30 * DAY_MS, () => whoIs(ada))).to.equal(isSetUp ? null : 'ada');
  });

  it("counts from its next request, and is never recent, if the app's serializer kept no time", async () => {
    const { cookie, passport } = released.session;
    const app = await start({ logins: { lifetime: 3600, stampOf: undefined } });
    const ada = visitorWith(app, { cookie, passport });
    const first = loginTime + 400 * DAY_MS;
    const { json } = await at(first, () => ada.get('/recent'));
    expect(json.code).to.equal('reauthentication_required');
    expect(await at(first + 3_590_000, () => whoIs(ada))).to.equal('ada');
    expect(await at(first + 3_610_000, () => whoIs(ada))).to.equal(null);
  });
});

describe('a stored login record', () => {
  const closing = closingAfterEach();
  const { now, full, undated } = fixture('login-records');

  async function open(session) {
    const app = closing(await startEitherApp());
    const { passport, router, authenticate, show } = app;
    router.get('/how', (req, res) => res.json(passport.loginOf(req)));
    router.get('/strict', authenticate('signed-in', { secondFactor: true }), show);
    app.addAdmin();
    return { app, ada: visitorWith(app, session) };
  }
  const sessionWith = (signinLogin) => ({ ...released.session, signinLogin });

  it('gives its time, its methods, its second factor and its stamp', () =>
    at(now, async () => {
      const { app, ada } = await open(sessionWith(full));
      const login = { at: new Date(now).toISOString(), methods: ['local', 'totp'] };
      expect((await ada.get('/how')).json).to.eql(login);
      expect((await ada.get('/strict')).json.id).to.equal('ada');
      app.users.get('ada').stamp++;
      expect(await whoIs(ada)).to.equal(null);
    }));

  it('gives the cookie its usual lifetime back when a remembered login ends', () =>
    at(now, async () => {
      const cookie = { ...released.session.cookie, originalMaxAge: 7 * DAY_MS };
      const { ada } = await open({
        cookie,
        'passport:admin': { user: 'ada' },
        'signinLogin:admin': full,
      });
      const { headers } = await ada.post('/admin/logout');
      const [, expires] = /Expires=([^;]+)/.exec(headers.get('set-cookie'));
      expect(Date.parse(expires) - Date.now()).to.be.closeTo(3_600_000, 5000);
    }));

  it('counts its lifetime from `since`, if it has no time of login', async () => {
    const { ada } = await open(sessionWith(undated));
    const { json } = await at(now, () => ada.get('/recent'));
    expect(json.code).to.equal('reauthentication_required');
    expect(await at(now + 29 * DAY_MS, () => whoIs(ada))).to.equal('ada');
    expect(await at(now + 30 * DAY_MS, () => whoIs(ada))).to.equal(null);
  });
});

describe('a stored sealed cookie', () => {
  const closing = closingAfterEach();
  const { now, secret, gitlab, ...cookies } = fixture('sealed-cookies');
  const open = async (setUpOptions) =>
    closing(await startEitherApp({ sessions: null, setUpOptions }));

  for (const [key, options] of Object.entries({ underClientSecret: {}, underSecret: { secret } })) {
    it(`finishes its sign-in at a provider (${key})`, async () => {
      const { cookie, state, codeChallenge } = cookies[key];
      const app = await open(options);
      const verifiers = addGitLab(app, gitlab, { session: false });
      const path = `/auth/callback?code=1&state=${state}`;
      const { json } = await at(now, () => app.client({ cookie }).get(path));
      expect(json).to.eql({ id: 'ada', info: { returnTo: '/notes', state: { cart: 7 } } });
      expect(verifiers.map(sha256)).to.eql([codeChallenge]);
    });
  }

  it('names the user who owes a second factor', async () => {
    const app = await open({ secret });
    app.router.get('/who', async (req, res) => res.json(await app.passport.pendingUserOf(req)));
    const ada = app.client({ cookie: cookies.secondFactor.cookie });
    expect((await at(now, () => ada.get('/who'))).json.id).to.equal('ada');
  });
});
