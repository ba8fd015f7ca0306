// Runs the code of docs/accounts-pages.md.
import { join } from 'node:path';
import { expect } from 'chai';
import { transformSync } from 'esbuild';
import express from 'express';
import * as library from 'passport-signin';
import { CSS } from '../../../lib/accounts/pages/assets/stylesheet.js';
import { launchBrowser } from '../../support/browser.js';
import { nodesOf } from '../../support/markdown.js';
import { accountsApps, ADA, totpCode } from '../app.js';
import { addressOf, alertOf, CREDENTIALS, submit, titleOf, wordsOf } from './forms.js';

const AsyncFunction = (async () => {}).constructor;

describe('the guide to the pages', () => {
  const openApp = accountsApps();
  let nodes;
  before(async () => {
    nodes = await nodesOf(join(import.meta.dirname, '../../../docs/accounts-pages.md'));
  });
  const blockWith = (text) =>
    nodes.find(({ type, value }) => type === 'code' && value.includes(text)).value;

  /** Starts an app with the options and the routes of the block that has this text. */
  async function open(text) {
    const { code } = transformSync(blockWith(text).replace(/^import .*$/gm, ''), { loader: 'ts' });
    const routes = express.Router();
    let app;
    const start = async (_passport, options) =>
      (app = await openApp({ home: '/notes', ...options }));
    const names = {
      ...library,
      createAccounts: start,
      passport: undefined,
      basics: {},
      app: routes,
    };
    await new AsyncFunction(...Object.keys(names), code)(...Object.values(names));
    (app ?? (await start())).router.use(routes);
    return app;
  }

  it('gives the pages other colours and another font', async function () {
    const app = await open('/brand.css');
    app.router.get('/brand.css', (_req, res) => res.type('css').send(blockWith('@import')));
    const browser = await launchBrowser(this);
    try {
      const page = await browser.newPage();
      await page.goto(`${app.url}/auth/sign-in`);
      const style =
        await page.evaluate(`(({ backgroundColor, fontFamily }) => [backgroundColor, fontFamily])(
        getComputedStyle(document.querySelector('[type=submit]')))`);
      expect(style).to.eql(['rgb(15, 118, 110)', 'Georgia, serif']);
    } finally {
      await browser.close();
    }
  });

  it('lists exactly the variables that there are', () => {
    const listed = nodes.filter(
      ({ type, value }) => type === 'inlineCode' && value.startsWith('--signin-'),
    );
    expect(listed.map(({ value }) => value)).to.have.members(CSS.match(/--signin-[\w-]+(?=:)/g));
  });

  it('puts a page in a layout', async () => {
    const app = await open('layout:');
    const ada = await app.signUp(ADA, {}, app.browser());
    const { text } = await ada.get('/auth/account');
    expect(text).to.include('<title>Your account</title>').and.include('>Account</a>');
    expect(text).to.match(/<main>.*signin\.css.*signin\.js.*<h1>Your account/s);
  });

  it('changes and translates words', async () => {
    const app = await open('Anmelden');
    expect(titleOf(await app.browser().get('/auth/sign-up'))).to.equal('Join Notes');
    const german = app.browser({ 'accept-language': 'de-AT' });
    expect(titleOf(await german.get('/auth/sign-in'))).to.equal('Anmelden');
    expect(wordsOf(await german.get('/auth/sign-up')))
      .to.include('Firma')
      .and.include('Password');
  });

  it('replaces one page', async () => {
    const browser = (await open('Locked out?')).browser();
    const page = await browser.get('/auth/forgot-password');
    const post = (email) => browser.follow(page.url, { method: 'POST', form: { email } });
    expect(titleOf(page)).to.equal('Locked out?');
    expect(alertOf(await post('nothing'))).to.include('Enter one e-mail address');
    expect(titleOf(await post(ADA))).to.equal('Check your mail');
  });

  it("signs in on the app's own page, through a failure and a second factor", async () => {
    const app = await open('pages: false');
    const { key } = await app.addTotp(await app.signUp());
    const ada = app.browser();
    const refused = await submit(ada, await ada.follow('/notes?tab=2'), '/sign-in', {
      ...CREDENTIALS,
      password: 'wrong',
    });
    expect(alertOf(refused)).to.equal('Wrong username or password.');
    const step = await submit(ada, refused, '/sign-in', CREDENTIALS);
    expect(addressOf(await submit(ada, step, '/second-factor', { code: totpCode(key) }))).to.equal(
      '/notes?tab=2',
    );
  });

  it('lets "loginURL" take the place of the sign-in page alone', async () => {
    const app = await openApp({ loginURL: '/login' });
    const browser = app.browser();
    for (const path of ['/notes', '/auth/account']) {
      expect((await browser.get(path)).location).to.equal(
        `${app.url}/login?returnTo=${encodeURIComponent(path)}`,
      );
    }
    expect((await browser.get('/auth/sign-up')).text).to.include(`href="${app.url}/login"`);
  });
});
