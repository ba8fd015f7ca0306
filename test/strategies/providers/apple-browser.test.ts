// To a browser, the app on 127.0.0.1 and the consent page on localhost are two sites.
import { expect } from 'chai';
import { launchBrowser } from '../../support/browser.js';
import { closingAfterEach, serve } from '../../support/http.js';
import { apple } from './dialects/apple.js';
import { startSite } from './support/site.js';

const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('"', '&quot;');

function formFor({ url, params }, label) {
  const fields = Object.entries(params).map(
    ([name, value]) => `<input type="hidden" name="${name}" value="${escape(value)}">`,
  );
  return `<form method="post" action="${url}">${fields.join('')}<button>${label}</button></form>`;
}

describe("Apple's cross-site POST in Chromium", function () {
  this.timeout(60_000);
  const closing = closingAfterEach();
  let browser;

  before(async function () {
    browser = await launchBrowser(this);
  });
  after(() => browser?.close());

  async function atConsentPage(app, routeOptions = {}) {
    const consent = closing(
      await serve((req, res) => {
        if (!req.url.startsWith('/auth/authorize')) return res.writeHead(404).end();
        const answer = (choice) =>
          site.provider.answer(`https://appleid.apple.com${req.url}`, choice);
        res.writeHead(200, { 'content-type': 'text/html; charset=utf-8' });
        res.end(formFor(answer(), 'Continue') + formFor(answer({ cancel: true }), 'Cancel'));
      }),
    );
    const endpoints = { authorization: `http://localhost:${consent.port}/auth/authorize` };
    const site = closing(await startSite(apple, { profile: true, endpoints }, { app }));
    site.app.routeOptions = routeOptions;
    const posts = [];
    site.app.router.post('/auth/apple/callback', (req, _res, next) => {
      posts.push({ from: req.headers['sec-fetch-site'], cookie: req.headers.cookie });
      next();
    });

    const page = await closing(await browser.newContext()).newPage();
    await page.goto(`${site.app.url}/auth/apple?returnTo=/notes`);

    async function press(name) {
      await page.getByRole('button', { name }).click();
      await page.waitForURL(`${site.app.url}/**`);
      expect(posts).to.eql([{ from: 'cross-site', cookie: undefined }]);
      return JSON.parse(await page.locator('pre').textContent());
    }
    const currentUser = async () => (await (await page.goto(`${site.app.url}/me`)).json()).user;
    return { site, page, press, currentUser };
  }

  for (const saveUninitialized of [false, true]) {
    describe(`with saveUninitialized: ${saveUninitialized}`, () => {
      // Without an explicit SameSite, Chromium sends a new cookie with a POST for two minutes.
      const app = { sessionOptions: { saveUninitialized, cookie: { sameSite: 'lax' } } };

      it('signs in, keeping the name and the return path, with neither code nor name in the URL', async () => {
        const { site, page, press, currentUser } = await atConsentPage(app);
        const user = { id: apple.expected.key };
        expect(await press('Continue')).to.eql({ user, info: { returnTo: '/notes' } });
        expect(site.identity.profile.displayName).to.equal('Ada Park');
        for (const hidden of [...site.secrets, 'firstName'])
          expect(page.url()).not.to.include(hidden);
        expect(await currentUser()).to.eql(user);
      });

      it('reports Cancel', async () => {
        const { press, currentUser } = await atConsentPage(app);
        expect((await press('Cancel')).failure.code).to.equal('access_denied');
        expect(await currentUser()).to.equal(null);
      });
    });
  }

  it('signs in without a session, and leaves no cookie behind', async () => {
    const { site, page, press } = await atConsentPage(
      { sessionMiddleware: null },
      { session: false },
    );
    const route = site.app.passport.authenticate('apple', { session: false });
    site.app.router.get('/auth/apple/callback', route, (req, res) => res.json(req.authInfo));
    expect(await page.context().cookies()).to.have.lengthOf(1);
    expect(await press('Continue')).to.eql({ returnTo: '/notes' });
    expect(await page.context().cookies()).to.eql([]);
  });
});
