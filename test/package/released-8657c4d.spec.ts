// Runs the programs of the first release, unchanged, on today's package.
import { expect } from 'chai';
import { closingAfterEach, Visitor } from '../support/http.js';
import { compiledCopy, link, LONG_MS, start } from './project.js';
import { copyOf } from './releases.js';

describe("programs written against 8657c4d, on today's package", function () {
  this.timeout(LONG_MS);
  const closing = closingAfterEach();
  let app;

  before('install and compile them', () => {
    app = compiledCopy(copyOf('8657c4d'));
    link(app, 'better-sqlite3');
  });

  const urlOf = async (program) => closing(await start(app, [program], { env: { PORT: '0' } })).url;

  describe('the usual patterns', () => {
    let visitor;
    beforeEach(async () => (visitor = new Visitor(await urlOf('patterns.js'))));

    it('sign in through a subclass, and pass a guard whose callback knows only failures', async () => {
      expect((await visitor.get('/me')).json).to.deep.equal({ words: 'Sign in first.' });
      expect((await visitor.follow('/auth')).json.id).to.match(/^mock-gitlab:\d+$/);
      await visitor.post('/logout');
      expect((await visitor.get('/me')).status).to.equal(401);
    });

    it("keep an isolated Passport's login apart", async () => {
      expect((await visitor.follow('/admin/auth')).json.admin.id).to.match(/^grace@/);
      expect((await visitor.get('/me')).status).to.equal(401);
    });

    it('tell a SignInError by its class and its code', async () => {
      expect((await visitor.get('/outage')).json).to.deep.equal({ blame: 'provider' });
    });
  });

  describe('the notes app', () => {
    let visitor;
    beforeEach(async () => {
      visitor = new Visitor(await urlOf('notes/server.js'), { accept: 'text/html' });
    });

    /** Posts a form, with the token that the app's pages carry. */
    async function submit(path, form = {}) {
      const [, _csrf] = /name="_csrf" value="(\w+)"/.exec((await visitor.get('/register')).text);
      return visitor.post(path, { form: { _csrf, ...form } });
    }

    async function expectSignedOut() {
      expect((await visitor.get('/notes')).location).to.equal('/login?returnTo=%2Fnotes');
      expect((await submit('/notes', { text: 'no' })).location).to.match(/notice=not_signed_in$/);
    }

    it('registers a user, signs them out, and lets them back in by password', async () => {
      const account = { username: 'alice', password: 'correct horse' };
      await expectSignedOut();
      expect((await submit('/register', account)).location).to.equal('/notes');
      expect((await submit('/notes', { text: 'Buy milk' })).status).to.equal(303);
      expect((await submit('/logout')).location).to.equal('/login?notice=signed_out');
      await expectSignedOut();

      expect((await submit('/login', { ...account, password: 'wrong' })).status).to.equal(401);
      await expectSignedOut();
      const { location } = await submit('/login', { ...account, returnTo: '/profile' });
      expect(location).to.equal('/profile');
      expect((await visitor.get('/notes')).text).to.include('Buy milk');
    });

    it('signs a user in and out through each mock provider', async () => {
      for (const provider of ['google', 'github', 'gitlab']) {
        const { location } = await visitor.get(`/auth/${provider}`);
        const page = await visitor.follow(location, { method: 'POST', form: { username: 'ada' } });
        expect([page.status, page.url], provider).to.deep.equal([200, `${visitor.site}/notes`]);
        await submit('/logout');
        await expectSignedOut();
      }
    });
  });
});
