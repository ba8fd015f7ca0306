// The rows that the library keeps in a store of koa-session's.
import { expect } from 'chai';
import { closingAfterEach } from '../support/http.js';
import { useCompany } from '../support/logouts.js';
import { LAND, whoIs } from '../support/set-up-app.js';
import { startStandIn } from '../support/stand-in.js';
import { memoryStore } from './apps/koa.js';
import { appOpener } from './set-up/app.js';
import { onKoa } from './set-up/drivers/koa.js';

describe("a logout's mark in a Koa store", () => {
  const openApp = appOpener(onKoa({ hasStore: true }));
  const closing = closingAfterEach();

  async function open(optionsFor = (store) => ({ store })) {
    const [inner, lifetimes] = [memoryStore(), new Map()];
    const set = (id, row, ms) => (lifetimes.set(id, ms), inner.set(id, row));
    const store = { ...inner, set };
    const app = await openApp({}, { sessionOptions: optionsFor(store) });
    const company = useCompany(app, closing(await startStandIn()));
    app.route('/auth/oidc', app.authenticate('oidc', LAND));
    app.route('/auth/logout', [], (ctx) => company.strategy.handleLogout(ctx).then(() => ({})));
    const ada = await company.signIn();
    expect(await whoIs(ada)).to.equal('ada');
    await company.logOut({ sub: 'ada' });
    const [id] = [...lifetimes].find(([, ms]) => ms > 30 * 24 * 60 * 60 * 1000);
    return { app, ada, store, id };
  }

  it('outlasts the lifetime', async () => {
    const { store, id } = await open();
    expect((await store.get(id))._expire).to.be.above(Date.now() + 30 * 24 * 60 * 60 * 1000);
  });

  it('ends a login in a ContextStore', async () => {
    const { ada } = await open((store) => {
      class ContextStore {}
      Object.assign(ContextStore.prototype, store);
      return { ContextStore };
    });
    expect(await whoIs(ada)).to.equal(null);
  });

  it('cannot be removed by taking its ID for an unsigned session ID', async () => {
    const { app, ada, id } = await open((store) => ({ store, signed: false }));
    expect((await app.client({ cookie: `koa.sess=${id}` }).post('/logout')).status).to.equal(200);
    expect(await whoIs(ada)).to.equal(null);
  });

  it("lets nobody in while the store's promise rejects with nothing", async () => {
    const { ada, store, id } = await open();
    const { get } = store;
    store.get = (key) => (key === id ? Promise.reject() : get(key));
    expect((await ada.get('/notes')).status).to.equal(500);
  });
});
