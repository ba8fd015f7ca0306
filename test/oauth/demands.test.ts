import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { createClient, github, gitlab, tumblrOAuth1 } from 'passport-signin';
import { codeOf } from '../support/app.js';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { LAND, logIn, SECRET, startSetUpApp } from '../support/set-up-app.js';
import { CLIENT, startSite } from '../support/stand-in.js';

const AGAIN = 'reauthentication_required';
const ago = (seconds) => Math.floor(Date.now() / 1000) - seconds;

describe('a route that demands a recent or a strong sign-in', () => {
  const closing = closingAfterEach();
  let site;
  const open = async (settings) => (site = closing(await startSite(settings)));

  /** Gives the callback, to be visited. The starting and the finishing route have their own options. */
  async function begin(atStart, claims, atCallback = {}) {
    site.app.routeOptions = atStart;
    const visitor = site.app.visitor();
    const callback = await site.begin(visitor);
    site.app.routeOptions = atCallback;
    site.provider.claims = claims;
    return async () => codeOf(await visitor.get(callback));
  }
  const codeFor = async (...steps) => (await begin(...steps))();

  it('asks the provider, over any parameter of the same name', async () => {
    await open({ options: { params: { max_age: 99, acr_values: 'weak' } } });
    site.app.routeOptions = { authMaxAge: 0, acr: ['mfa', 'key'] };
    const { searchParams } = new URL((await site.app.visitor().get('/auth/oidc')).location);
    expect(Object.fromEntries(searchParams)).to.include({ max_age: '0', acr_values: 'mfa key' });
  });

  it('refuses an old sign-in, and one whose time is missing or makes no sense', async () => {
    await open();
    const demand = { authMaxAge: 300 };
    for (const time of [ago(30 * 86400), ago(370), undefined, null, `${ago(0)}`, Date.now()]) {
      expect(await codeFor(demand, { auth_time: time }), String(time)).to.equal(AGAIN);
    }
    expect(await codeFor({ authMaxAge: 0 }, { auth_time: ago(70) })).to.equal(AGAIN);
    expect(site.app.identities).to.eql([]);
    expect(await codeFor(demand, { auth_time: ago(330) })).to.equal(undefined);
  });

  it('counts from the start, however long the visitor then takes', async () => {
    await open();
    const finish = await begin({ authMaxAge: 0 }, { auth_time: ago(0) });
    expect(await later(10 * 60_000, finish)).to.equal(undefined);
  });

  it('accepts only the kinds of sign-in that it names', async () => {
    await open();
    for (const acr of ['password', 'MFA', 'mf', 'mfa key', ['mfa'], undefined]) {
      expect(await codeFor({ acr: 'mfa key' }, { acr }), String(acr)).to.equal(AGAIN);
    }
    expect(await codeFor({ acr: 'mfa key' }, { acr: 'key' })).to.equal(undefined);
  });

  it("holds a sign-in that began elsewhere to the callback route's demands too", async () => {
    await open();
    expect(await codeFor({}, { acr: 'password' }, { acr: 'mfa' })).to.equal(AGAIN);
    expect(await codeFor({}, { auth_time: ago(999) }, { authMaxAge: 60 })).to.equal(AGAIN);
    expect(await codeFor({ acr: 'key' }, { acr: 'mfa' }, { acr: 'mfa' })).to.equal(AGAIN);
    expect(await codeFor({}, { acr: 'mfa' }, { acr: 'mfa' })).to.equal(undefined);
  });

  it('checks a plain max_age parameter only where the token has a time', async () => {
    const params = { max_age: 60 };
    const sessionless = { options: { clientSecret: undefined }, sessionMiddleware: null };
    for (const [settings, route] of [
      [{}, { params }],
      [{ options: { params } }, {}],
      [sessionless, { params, session: false }],
    ]) {
      await open(settings);
      const atCallback = { session: route.session };
      expect(await codeFor(route, { auth_time: ago(999) }, atCallback)).to.equal(AGAIN);
      await codeFor(route, {}, atCallback);
      expect(site.app.identities).to.have.length(1);
    }
  });

  it('refuses options that would demand nothing', async () => {
    await open();
    for (const route of [
      { acr: '' },
      { acr: [] },
      { acr: null },
      { authMaxAge: NaN },
      { authMaxAge: '5' },
    ]) {
      site.app.routeOptions = route;
      expect(codeOf(await site.app.visitor().get('/auth/oidc'))).to.equal('misconfigured');
      expect(await codeFor({}, {}, route)).to.equal('misconfigured');
    }
  });

  it('is a mistake where no ID token will come', async () => {
    const fetch = () => expect.fail('The provider was called.');
    const options = { ...CLIENT, callbackURL: 'https://app.example/cb', fetch };
    for (const provider of [github, gitlab, tumblrOAuth1]) {
      for (const demand of [{ authMaxAge: 0 }, { acr: 'mfa' }]) {
        const error = await createClient(provider, options)
          .start(demand)
          .catch((it) => it);
        expect(error.code).to.equal('misconfigured');
        expect(error.message).to.include('ID token');
      }
    }
  });

  it('is a mistake on the guard and on a password, which would ignore it', async () => {
    const app = closing(await startSetUpApp());
    app.router.get('/strong', app.passport.authenticate('signed-in', { acr: 'mfa' }), app.show);
    app.router.post('/fresh', app.passport.authenticate('local', { authMaxAge: 0 }), app.show);
    const ada = app.client();
    await logIn(ada);
    expect(codeOf(await ada.get('/strong'))).to.equal('misconfigured');
    expect(codeOf(await logIn(ada, 'ada', { path: '/fresh' }))).to.equal('misconfigured');
  });

  describe('with no session', () => {
    const PUBLIC = { clientID: CLIENT.clientID };
    async function openWithout(client, demand, options) {
      const app = closing(await startSetUpApp({ sessionMiddleware: null, options }));
      const route = { ...LAND, ...demand, session: false };
      return { app, ...(await app.addProvider({ client, route })) };
    }

    it('is a mistake for a public client, whose cookie anyone can write', async () => {
      for (const demand of [{ acr: 'mfa' }, { authMaxAge: 0 }]) {
        const { app } = await openWithout(PUBLIC, demand);
        const { error } = (await app.client().get('/auth/oidc')).json;
        expect(error.code).to.equal('misconfigured');
        expect(error.message).to.include(`"${Object.keys(demand)[0]}"`);
      }
    });

    it('works with any secret to seal the cookie', async () => {
      for (const [client, options] of [[CLIENT], [PUBLIC, { secret: SECRET }]]) {
        const { app, provider, begin } = await openWithout(client, { acr: 'mfa' }, options);
        const ada = app.client();
        expect((await ada.get(await begin(ada))).json.code).to.equal(AGAIN);
        provider.claims = { acr: 'mfa' };
        expect((await ada.get(await begin(ada))).location).to.equal('/home');
      }
    });
  });

  it('keeps its stored form', async () => {
    const fixture = new URL('../fixtures/attempt-with-demands.json', import.meta.url);
    const { options, stored } = JSON.parse(readFileSync(fixture, 'utf8'));
    await open({ options: { profile: true } });
    expect((await site.strategy.client.start(options)).attempt).to.deep.include(stored);
  });
});
