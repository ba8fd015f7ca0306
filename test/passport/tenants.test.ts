// Runs the recipe in docs/tenants.md from the page.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { OidcStrategy, publicFetch } from 'passport-signin';
import { closingAfterEach } from '../support/http.js';
import { logoutToken } from '../support/logouts.js';
import { exampleIn, runModule } from '../support/run-module.js';
import { startSetUpApp, whoIs } from '../support/set-up-app.js';
import { CLIENT, startStandIn } from '../support/stand-in.js';

describe('the recipe for tenants', () => {
  const closing = closingAfterEach();
  let code, one, two, rows, users, built, app;
  before(async () => (code = await exampleIn('docs/tenants.md')));

  const save = (id, { url }, changes) => rows.set(id, { id, issuer: url, ...CLIENT, ...changes });

  /** The stand-ins are on 127.0.0.1, which `allow` therefore takes for the internet. */
  async function open({ allow = ['127.0.0.1'], ...settings } = {}) {
    const opened = closing(await startSetUpApp({ users, ...settings }));
    const tenants = {
      byId: async (id) => structuredClone(rows.get(id)),
      async findOrCreateUser(tenantId, key) {
        if (!users.has(key)) users.set(key, { id: key, tenantId, stamp: 1 });
        return users.get(key);
      },
    };
    class Watched extends OidcStrategy {
      constructor(...args) {
        super(...args);
        built.push(new WeakRef(this.client));
      }
    }
    const names = {
      app: opened.router,
      auth: opened.passport,
      env: { ORIGIN: opened.url },
      tenants,
    };
    runModule(code, names, { OidcStrategy: Watched, publicFetch: () => publicFetch({ allow }) });
    return opened;
  }

  beforeEach(async () => {
    [one, two] = [closing(await startStandIn()), closing(await startStandIn())];
    [rows, users, built] = [new Map(), new Map(), []];
    save('acme', one);
    save('birch', two);
    app = await open();
  });

  const begin = async (visitor, tenant, server, sub = '42') =>
    server.approve((await visitor.get(`/sso/${tenant}`)).location, sub);

  async function signIn(tenant, server, sub) {
    const visitor = app.client();
    await visitor.get(await begin(visitor, tenant, server, sub));
    const user = users.get(await whoIs(visitor));
    expect(user?.tenantId).to.equal(tenant);
    return { visitor, user };
  }

  it('takes a new tenant, and drops a removed one, while it runs', async () => {
    expect((await app.client().get('/sso/cedar')).status).to.equal(404);
    expect((await app.client().post('/sso/cedar/logout')).status).to.equal(404);
    save('cedar', one);
    await signIn('cedar', one);
    const visitor = app.client();
    const callback = await begin(visitor, 'cedar', one);
    rows.delete('cedar');
    expect((await visitor.get(callback)).status).to.equal(404);
  });

  it("reads a server's configuration and keys once for many sign-ins", async () => {
    expect((await signIn('acme', one)).user).to.equal((await signIn('acme', one)).user);
    expect([one.count('discovery'), one.count('jwks')]).to.eql([1, 1]);
  });

  it("uses a new client ID and secret at once, and keeps the tenant's users", async () => {
    const { user } = await signIn('acme', one);
    save('acme', one, { clientID: 'new', clientSecret: 'newer' });
    expect((await signIn('acme', one)).user).to.equal(user);
    const { headers } = one.calls.findLast(({ name }) => name === 'token');
    expect(headers.authorization).to.equal(`Basic ${btoa('new:newer')}`);
  });

  it("fails only the tenant whose settings are bad, and shows nobody's secret", async () => {
    save('birch', { url: 'not a URL' });
    const { text, json } = await app.client().get('/sso/birch');
    expect(json.error.message).to.include('option "issuer"');
    expect(text).not.to.include(CLIENT.clientSecret);
    await signIn('acme', one);
  });

  describe('keeps users apart', () => {
    it('when two servers give the same sub', async () => {
      expect((await signIn('acme', one)).user).not.to.equal((await signIn('birch', two)).user);
    });

    it('when two tenants name the same issuer and client', async () => {
      save('birch', one);
      expect((await signIn('acme', one)).user).not.to.equal((await signIn('birch', one)).user);
    });

    it("when a tenant's issuer has changed", async () => {
      const { user } = await signIn('acme', one);
      save('acme', two);
      expect((await signIn('acme', two)).user).not.to.equal(user);
    });

    it("when a server claims another tenant's issuer", async () => {
      two.claims = { iss: one.url };
      const visitor = app.client();
      const { json } = await visitor.get(await begin(visitor, 'birch', two));
      expect(json.code).to.equal('token_invalid');
      two.metadata = { issuer: one.url };
      save('cedar', two);
      expect((await visitor.get('/sso/cedar')).json.error.message).to.include('calls itself');
      expect(users.size).to.equal(0);
    });
  });

  describe('sends the code nowhere', () => {
    async function expectRefused(visitor, callback) {
      expect((await visitor.get(callback)).json.code).to.equal('state_mismatch');
      expect([one.count('token'), two.count('token'), users.size]).to.eql([0, 0, 0]);
    }

    for (const server of ['its own', 'the same']) {
      it(`if a callback comes to the route of another tenant, who has ${server} server`, async () => {
        if (server === 'the same') save('birch', one);
        const visitor = app.client();
        await visitor.get('/sso/birch');
        const callback = await begin(visitor, 'acme', one);
        await expectRefused(visitor, callback.replace('/acme/', '/birch/'));
      });
    }

    it("if a tenant's server passes the visitor on to another tenant's", async () => {
      const visitor = app.client();
      const { location } = await visitor.get('/sso/birch');
      await expectRefused(visitor, one.approve(location.replace('birch', 'acme'), '42'));
    });

    it('if the issuer changes during a sign-in', async () => {
      const visitor = app.client();
      const callback = await begin(visitor, 'acme', one);
      save('acme', two);
      await expectRefused(visitor, callback);
    });
  });

  it("ends logins at a change of issuer or a removal, if the stamp has the tenant's issuer", async () => {
    app = await open({ options: { stampOf: (user) => rows.get(user.tenantId)?.issuer ?? null } });
    const [acme, birch] = [await signIn('acme', one), await signIn('birch', two)];
    save('acme', two);
    rows.delete('birch');
    expect([await whoIs(acme.visitor), await whoIs(birch.visitor)]).to.eql([null, null]);
  });

  it('lets a server sign out only its own users, at an app that has yet to meet the tenant', async () => {
    const [acme, birch] = [await signIn('acme', one), await signIn('birch', two)];
    const fresh = (await open({ store: app.store })).client();
    const form = { logout_token: await logoutToken(two, { sub: '42' }) };
    expect((await fresh.post('/sso/acme/logout', { form })).status).to.equal(400);
    expect((await fresh.post('/sso/birch/logout', { form })).status).to.equal(200);
    expect([await whoIs(acme.visitor), await whoIs(birch.visitor)]).to.eql([acme.user.id, null]);
  });

  describe("calls nothing in the app's own network", () => {
    it('for an issuer that is there', async () => {
      const visitor = (await open({ allow: [] })).client();
      for (const host of ['127.0.0.1', 'localhost']) {
        save('acme', { url: `http://${host}:${one.port}` });
        expect((await visitor.get('/sso/acme')).json.error.message).to.include('public internet');
      }
      expect(one.calls).to.eql([]);
    });

    for (const field of ['token_endpoint', 'jwks_uri']) {
      it(`for a ${field} that is there`, async function () {
        let calls = 0;
        const inner = closing(createServer((_req, res) => (calls++, res.end())));
        // macOS has only one loopback address.
        await once(inner.listen(0, '127.0.0.2'), 'listening').catch(() => this.skip());
        one.metadata = { [field]: `http://127.0.0.2:${inner.address().port}/` };
        const visitor = app.client();
        const { json } = await visitor.get(await begin(visitor, 'acme', one));
        expect([json.error.code, calls]).to.eql(['misconfigured', 0]);
      });
    }
  });

  it('holds at most 200 providers, and finishes a sign-in whose provider it has dropped', async () => {
    const [visitor, crowd] = [app.client(), app.client()];
    const callback = await begin(visitor, 'acme', one);
    for (let id = 0; id < 240; id++) {
      save(`t${id}`, two);
      expect((await crowd.get(`/sso/t${id}`)).status).to.equal(302);
    }
    await visitor.get(callback);
    expect(users.get(await whoIs(visitor)).tenantId).to.equal('acme');

    setFlagsFromString('--expose-gc');
    await setImmediate();
    runInNewContext('gc')();
    expect(built).to.have.length(242);
    // The engine's own caches may hold on to a few more for a while.
    expect(built.filter((client) => client.deref()).length).to.be.within(200, 210);
  });
});
