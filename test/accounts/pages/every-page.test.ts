// What holds for every page, and for what is served beside them.
import { expect } from 'chai';
import helmet from 'helmet';
import { ENGLISH } from '../../../lib/accounts/texts/english.js';
import { accountsApps, ADA, startAccountsApp } from '../app.js';
import { elementsOf, formsOf, inputOf, wordsOf } from './forms.js';
import { everything, tour } from './tour.js';

const translated = (change) =>
  Object.fromEntries(Object.entries(ENGLISH).map(([key, text]) => [key, change(text)]));

describe('every page', () => {
  const open = accountsApps();

  describe('under helmet', () => {
    let app, pages;
    before(async () => {
      app = await startAccountsApp(everything(), { before: [helmet()] });
      pages = Object.entries(await tour(app));
    });
    after(() => app?.close());

    it("is not stored or framed, keeps the app's policy, and lets its forms send their origin", () => {
      for (const [name, { headers }] of pages) {
        expect(Object.fromEntries(headers), name).to.include({
          'content-type': 'text/html; charset=utf-8',
          'cache-control': 'no-store',
          'x-frame-options': 'DENY',
          'referrer-policy': 'same-origin',
        });
        expect(headers.get('content-security-policy'), name)
          .to.include("frame-ancestors 'none'")
          .and.include("script-src 'self'");
      }
    });

    it('has no inline script or style, and loads only our two assets', () => {
      for (const [name, page] of pages) {
        expect(page.text, name).not.to.match(/<style|\s(style|on\w+)=|<script[^>]*>[^<]|<img/);
        const loaded = [...elementsOf(page, 'link'), ...elementsOf(page, 'script')].map(
          ({ href, src }) => (href ?? src).split('?')[0],
        );
        expect(loaded, name).to.eql(['/auth/assets/signin.css', '/auth/assets/signin.js']);
      }
    });

    it("names the user in each of a signed-in user's forms", () => {
      const own = pages.filter(([name]) =>
        /^(account|sign-out|sign-in again|step-up|unlink|remove passkey)/.test(name),
      );
      const forms = own.flatMap(([, page]) => formsOf(page));
      expect(forms).to.have.length.above(20);
      for (const { action, fields } of forms) expect(fields.user, action).to.match(/^[\w-]{36}$/);
    });

    it('has a way on besides its form, and no link to a page that does not exist', async () => {
      const links = new Set();
      for (const [name, page] of pages) {
        const own = elementsOf({ text: page.text.split('<main>')[1] }, 'a').map(({ href }) => href);
        expect(own.length > 0 || formsOf(page).length > 1, name).to.equal(true);
        for (const href of own.filter((it) => it.startsWith('/'))) links.add(href);
      }
      for (const href of links)
        expect((await app.browser().get(href)).status, href).to.be.oneOf([200, 302]);
    });

    it('tells password managers and phones what each field takes', () => {
      const input = (page, name) => inputOf(Object.fromEntries(pages)[page], name);
      expect(input('sign-in', 'username').autocomplete).to.equal('username webauthn');
      expect(input('sign-in', 'password').autocomplete).to.equal('current-password');
      expect(input('sign-up', 'email').autocomplete).to.equal('username');
      for (const page of ['sign-up', 'new-password', 'account/password']) {
        expect(input(page, 'password').autocomplete).to.equal('new-password');
      }
      expect(input('account/password', undefined)).to.include({
        autocomplete: 'username',
        value: ADA,
      });
      expect(input('second-factor', 'code')).to.include({
        autocomplete: 'one-time-code',
        inputmode: 'numeric',
      });
      // These codes have letters, which a number pad does not.
      for (const page of ['email-code', 'second-factor, recovery']) {
        expect(input(page, 'code')).not.to.have.property('inputmode');
      }
    });

    it('leaves no name in braces unfilled', () => {
      for (const [name, page] of pages)
        expect(wordsOf(page), name).not.to.match(/[{}]|undefined|null/);
    });
  });

  it('has no English left in a made-up language, and nor has a mail', async () => {
    const word = (text) => text.replace(/\{\w+\}|[a-z]/gi, (it) => (it.length > 1 ? it : 'ж'));
    const labels = { 'fields.team': 'жж', 'fields.terms': 'жжж' };
    // Its tag is that of a real language, which Intl needs for the dates.
    const app = await open({
      ...everything(word),
      fields: everything().fields,
      texts: { uk: { ...translated(word), ...labels } },
    });
    const pages = await tour(app, { headers: { 'accept-language': 'uk' }, word });
    const shown = Object.entries(pages).map(([name, page]) => {
      expect(elementsOf(page, 'html')[0].lang, name).to.equal('uk');
      const text = page.text.replace(/<pre.*?<\/pre>/s, '');
      const spoken = text.matchAll(
        / (?:aria-label|download|data-(?:signin-reveal|signin-copy|cancelled|exists|failed))="([^"]*)"/g,
      );
      return [name, [wordsOf({ text }), ...[...spoken].map(([, it]) => it)].join(' ')];
    });
    expect(app.mails).to.have.length.above(5);
    for (const [name, text] of [
      ...shown,
      ...app.mails.map((it) => [it.kind, `${it.subject} ${it.text.replace(it.code, '')}`]),
    ]) {
      expect(text.replace(/\S+@example\.com|http\S+|Firefox \(Android\)/g, ''), name).not.to.match(
        /[a-z]/i,
      );
    }
  });

  it('keeps markup as text, in names, fields, profiles and translations, and so does a mail', async () => {
    const word = (text) => `${text}"'><x-mark>`;
    const layout = ({ title, content }) => `<title>${title}</title>${content}`;
    for (const pages of [{}, { layout }]) {
      const app = await open({ ...everything(word), pages, texts: { en: translated(word) } });
      const replies = Object.entries(await tour(app, { word })).map(([name, { text }]) => [
        name,
        text,
      ]);
      for (const [name, markup] of [
        ...replies,
        ...app.mails.map(({ kind, html }) => [kind, html]),
      ]) {
        expect(markup, name)
          .to.include('&#60;x-mark')
          .and.not.to.match(/<x-mark|"'/);
      }
    }
  });

  it('runs from right to left in a language that does', async () => {
    const app = await open({ texts: { ar: {} } });
    expect((await app.browser({ 'accept-language': 'ar' }).get('/auth/sign-in')).text).to.include(
      'dir="rtl"',
    );
  });
});

describe('beside the pages', () => {
  const open = accountsApps();

  it('the assets can be kept for good under their versioned addresses, and only briefly under others', async () => {
    const browser = (await open()).browser();
    const page = await browser.get('/auth/sign-in');
    const assets = {
      css: elementsOf(page, 'link')[0].href,
      javascript: elementsOf(page, 'script')[0].src,
    };
    for (const [type, path] of Object.entries(assets)) {
      const { headers } = await browser.get(path);
      expect(headers.get('content-type')).to.equal(`text/${type}; charset=utf-8`);
      expect(headers.get('cache-control')).to.include('immutable');
      expect((await browser.get(`${path}0`)).headers.get('cache-control')).to.equal(
        'private, max-age=300',
      );
    }
  });

  it('password managers find the pages for a password and for passkeys', async () => {
    const app = await open(everything());
    const client = app.client();
    const { status, location } = await client.get('/.well-known/change-password');
    expect([status, location]).to.eql([302, `${app.url}/auth/account/password`]);
    expect((await client.get('/.well-known/passkey-endpoints')).json).to.eql({
      enroll: `${app.url}/auth/account/passkeys`,
      manage: `${app.url}/auth/account`,
    });
  });

  it('"pages: false" leaves only the assets', async () => {
    const browser = (await open({ ...everything(), pages: false })).browser();
    for (const path of [
      '/auth/sign-in',
      '/auth/account/password',
      '/.well-known/change-password',
      '/.well-known/passkey-endpoints',
    ]) {
      expect((await browser.get(path)).status, path).to.equal(404);
    }
    expect((await browser.get('/auth/assets/signin.css')).status).to.equal(200);
  });

  it('a wrong option "pages" is refused at start', async () => {
    for (const pages of [
      true,
      { layot: () => '' },
      { layout: '<html>' },
      { stylesheet: 'javascript:x' },
    ]) {
      expect(await open({ pages }).catch(({ message }) => message)).to.include('"pages"');
    }
  });

  it('a layout that returns nothing is an error', async () => {
    const app = await open({ pages: { layout() {} } });
    expect((await app.browser().get('/auth/sign-in')).json.error.message).to.include(
      '"layout" must return',
    );
  });
});
