// Holds today's build to the frozen copies of version 0.1.0 in released/.
import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { closingAfterEach, Visitor } from '../support/http.js';
import { breaksBetween, readEntryPoint } from './compatibility.js';
import { RELEASED_ENTRY_POINTS, RELEASED_TYPES } from './compatibility.js';
import { entryPoints, install, link, LONG_MS, newFolder, packed } from './project.js';
import { ROOT, run, start } from './project.js';

const RELEASED = join(import.meta.dirname, 'released');

// This never changes. When a test below fails, mend the library and not the copies.
const CHECKSUM = 'd9f549689d81b0418fe6e7544fa6551891e6d37b52fbce5a9d1a1f3cbd68b4f2';

describe('the frozen copies of the release', () => {
  it('are unchanged', () => {
    const files = readdirSync(RELEASED, { recursive: true })
      .filter((path) => statSync(join(RELEASED, path)).isFile())
      .map((path) => path.replaceAll('\\', '/'))
      .sort()
      .map((path) => [path, readFileSync(join(RELEASED, path), 'utf8').replaceAll('\r\n', '\n')]);
    const checksum = createHash('sha256').update(JSON.stringify(files)).digest('hex');
    expect(checksum, 'Undo every change in test/package/released').to.equal(CHECKSUM);
  });
});

describe("today's declarations", function () {
  this.timeout(LONG_MS);

  for (const [name, file] of Object.entries(RELEASED_ENTRY_POINTS)) {
    it(`keep every released name and signature of ${name}`, () => {
      const entryPoint = entryPoints.find((it) => it.name === name);
      expect(entryPoint, `${name} is no longer an entry point`).not.to.equal(undefined);
      const released = readEntryPoint(join(RELEASED_TYPES, file));
      const today = readEntryPoint(join(packed().folder, entryPoint.types));
      // An import that does not resolve would turn into `any`, and hide what it stood for.
      expect([...released.errors(), ...today.errors()]).to.deep.equal([]);
      const breaks = breaksBetween(released, today);
      expect(breaks.length, `\n${breaks.join('\n')}\n`).to.equal(0);
    });
  }
});

describe("programs written against the release, on today's package", function () {
  this.timeout(LONG_MS);
  const closing = closingAfterEach();
  let app;

  before('install and compile them', () => {
    app = newFolder('released');
    cpSync(RELEASED, app, { recursive: true });
    // Their own package.json names everything else that they need.
    install(app, packed().tarball);
    link(app, 'better-sqlite3');
    run(app, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'));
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
