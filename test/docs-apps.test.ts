// Runs the whole apps that open the manual's pages, as a reader would paste them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { AS_BROWSER, programsIn, ROOT, running, runningProgram } from './manual/programs.js';
import { submit, walkThroughPassword, walkThroughProvider } from './manual/walk.js';
import { nodesOf } from './support/markdown.js';

/** Opens a guarded page, follows the sign-in page's link, and gives the mock's address. */
async function reachMock(visitor, from = '/') {
  const [, link] = /href="(.*?)"/.exec((await visitor.follow(from)).text);
  return (await visitor.get(link)).location;
}

/** The same things can go wrong in each app that has a provider. */
function hasProvider(app, signedIn) {
  it('signs in at the mock', async () => {
    const visitor = app.visitor();
    const { text } = await submit(visitor, await reachMock(visitor), { username: 'grace' });
    expect(text).to.match(signedIn);
  });

  it('says why after Cancel, and after Back to the used page', async () => {
    const visitor = app.visitor();
    const mock = await reachMock(visitor);
    expect((await submit(visitor, mock, { cancel: '1' })).text).to.include('was cancelled');
    expect((await submit(visitor, mock, { username: 'grace' })).text).to.include('used already');
  });

  it('says why a sign-in that began at 127.0.0.1 cannot finish', async () => {
    const mock = await reachMock(app.visitor(AS_BROWSER, '127.0.0.1'));
    const { text } = await submit(app.visitor(), mock, { username: 'grace' });
    expect(text).to.include('did not start that sign-in');
  });
}

describe("the manual's apps", function () {
  this.timeout(60_000);
  const ada = { username: 'ada', password: 'correct horse' };

  describe('in the README, with accounts', () => {
    const app = running('README.md');
    it('signs up, adds a second factor and resets a password', () => walkThroughPassword(app));
    it('signs in at the mock', () => walkThroughProvider(app, 'gitlab'));
  });

  describe('in the README, with the strategies alone', () => {
    hasProvider(running('README.md', 1), /"id":"mock-github:\d+"/);
  });

  describe('in Getting started with the strategies', () => {
    const app = running('docs/getting-started-strategies.md');
    hasProvider(app, /You are user [\w-]{36}/);

    it('returns to the guarded page, and lands on / after Back', async () => {
      const visitor = app.visitor();
      const mock = await reachMock(visitor, '/?tab=2');
      expect((await submit(visitor, mock, { username: 'grace' })).url).to.match(/\/\?tab=2$/);
      expect((await submit(visitor, mock, { username: 'grace' })).text).to.include('You are user');
    });

    it('tells a browser on the page, and a script in the JSON that Failures shows', async () => {
      const form = { ...ada, password: 'wrong' };
      const message = 'Wrong username or password.';
      expect((await submit(app.visitor(), '/login', form)).text).to.include(message);
      const { status, json } = await submit(app.visitor({}), '/login', form);
      expect([status, json]).to.eql([401, { code: 'bad_credentials', message }]);
      const shown = (await nodesOf(join(ROOT, 'docs/failures.md'))).find(
        (it) => it.lang === 'json',
      );
      expect(JSON.parse(shown.value)).to.eql(json);
    });

    it('signs in with the password, and out again', async () => {
      const visitor = app.visitor();
      expect((await submit(visitor, '/login', ada)).text).to.include('You are user');
      await submit(visitor, '/logout');
      expect((await visitor.get('/')).location).to.equal('/login?returnTo=%2F');
    });
  });

  describe('with sign-up, and the error handler from Failures', () => {
    const app = runningProgram(async () => {
      const blocks = (await programsIn('docs/failures.md')).map(({ value }) => value);
      const handler = blocks.find((code) => code.includes('ErrorRequestHandler'));
      const rest = readFileSync(join(ROOT, 'test/fixtures/sign-up-app.mts'), 'utf8');
      const value = rest.replace('// ERROR HANDLER', handler.replace(/^import .*$/gm, ''));
      return { value, lang: 'ts' };
    });
    const password = 'a long way from home';

    it('signs up, and remembers a later login', async () => {
      const { json } = await submit(app.visitor(), '/register', { username: 'ada', password });
      expect(json.id).to.equal('ada');
      const form = { username: 'ada', password, remember: 'on' };
      const { headers } = await app.visitor().post('/login', { form });
      expect(headers.get('set-cookie')).to.include('Expires=');
    });

    it('tells a blocked user why', async () => {
      const { text } = await submit(app.visitor(), '/register', { username: 'mallory', password });
      expect(text).to.include('This account may not sign in here.');
    });
  });

  describe('in Without a session', () => {
    const app = running('docs/without-a-session.md');
    hasProvider(app, /"id":"mock-github:\d+"/);

    it('leaves only its own token, and none after sign-out', async () => {
      const visitor = app.visitor();
      await submit(visitor, await reachMock(visitor), { username: 'grace' });
      expect([...visitor.cookies.keys()]).to.eql(['token']);
      await submit(visitor, '/logout');
      expect(visitor.cookies.size).to.equal(0);
    });
  });
});
