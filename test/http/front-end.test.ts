// Runs docs/front-end.md in Chromium: its server, and its script on a page of another origin.
import { expect } from 'chai';
import express from 'express';
import { Passport } from 'passport';
import * as library from 'passport-signin';
import { pageOf, run } from '../strategies/pages.js';
import { launchBrowser } from '../support/browser.js';
import { closingAfterEach, serve } from '../support/http.js';
import { PASSWORD, SECRET } from '../support/set-up-app.js';

const { blockWith, compiled } = await pageOf('front-end.md');
const passwordHash = await library.hashPassword(PASSWORD, { cost: 4 });
const ada = { id: 'ada', username: 'ada', passwordHash };

describe('the manual on a front end with another origin', function () {
  this.timeout(60_000);
  const closing = closingAfterEach();
  let browser;
  before(async function () {
    browser = await launchBrowser(this);
  });
  after(() => browser?.close());

  const same = (code) => code;
  const servePages = async () =>
    `http://localhost:${closing(await serve((_req, res) => res.end('A page'))).port}`;

  /** Starts both servers. `call` runs one of the script's functions on the front end's page. */
  async function open({ server = same, script = same, host = 'localhost' } = {}) {
    const [app, FRONT_END] = [express(), await servePages()];
    const find = (name) => (name === 'ada' ? ada : undefined);
    const [users, env] = [
      { byId: find, byName: find },
      { FRONT_END, SESSION_SECRET: SECRET },
    ];
    run(server(compiled('app.use(cors(')), { app, passport: new Passport(), users, env });
    const url = `http://${host}:${closing(await serve(app)).port}`;

    const context = closing(await browser.newContext());
    async function callerAt(origin) {
      const page = await context.newPage();
      await page.goto(origin);
      const code = script(blockWith('function call(')).replace('http://localhost:3000', url);
      return (call) => page.evaluate(`(() => { ${code}\nreturn ${call}; })()`);
    }
    return { url, callerAt, call: await callerAt(FRONT_END) };
  }
  const SIGN_IN = `signIn('ada', ${JSON.stringify(PASSWORD)})`;

  it('signs in, stays signed in, and signs out', async () => {
    const { call } = await open();
    expect(await call("signIn('ada', 'wrong')")).to.include({ ok: false, code: 'bad_credentials' });
    expect(await call(SIGN_IN)).to.eql({ ok: true, username: 'ada' });
    expect(await call('whoIsSignedIn()')).to.eql({ ok: true, username: 'ada' });
    expect(await call('signOut()')).to.eql({ ok: true });
    expect(await call('whoIsSignedIn()')).to.include({ ok: false, code: 'not_signed_in' });
  });

  it('lets a page on a third port neither read nor post', async () => {
    const { url, call, callerAt } = await open();
    await call(SIGN_IN);
    const stranger = await callerAt(await servePages());
    expect(await stranger('whoIsSignedIn().catch((error) => error.name)')).to.equal('TypeError');
    await stranger(
      `fetch('${url}/logout', { method: 'POST', mode: 'no-cors', credentials: 'include' })`,
    );
    expect(await call('whoIsSignedIn()')).to.include({ username: 'ada' });
  });

  for (const [mistake, how] of Object.entries({
    'without credentials': { script: (code) => code.replace("credentials: 'include',", '') },
    'on another site': { host: '127.0.0.1' },
  })) {
    it(`is right that the cookie is lost ${mistake}`, async () => {
      const { call } = await open(how);
      expect(await call(SIGN_IN)).to.include({ ok: true });
      expect(await call('whoIsSignedIn()')).to.include({ code: 'not_signed_in' });
    });
  }

  it('is right that both lists of trusted origins are needed', async () => {
    for (const list of [', trustedOrigins }', '{ trustedOrigins }']) {
      const server = (code) => code.replace(list, list.replace(/,? trustedOrigins/, ''));
      expect(await (await open({ server })).call(SIGN_IN)).to.include({ code: 'cross_site' });
    }
  });
});
