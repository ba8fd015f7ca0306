import { expect } from 'chai';
import { Visitor } from '../support/http.js';
import { runExample } from './notes-support.js';

describe('library example', function () {
  this.timeout(60_000);
  let server, visitor;
  before(async () => (server = await runExample('library', { ready: /root, password \w+\)/ })));
  after(() => server.close());
  beforeEach(() => (visitor = new Visitor(server.url, { accept: 'text/html' })));

  const credentialsOf = (username) => ({
    username,
    password: new RegExp(`${username}, password (\\w+)`).exec(server.output)[1],
  });
  const submit = (path, form) => visitor.post(path, { form, headers: { origin: server.url } });
  const nameAt = async (path) => /Signed in as (\w+)/.exec((await visitor.get(path)).text)?.[1];
  const names = async () => [await nameAt('/'), await nameAt('/admin')];

  it("keeps the admin's login through the host's login and logout", async () => {
    await submit('/admin/login', credentialsOf('root'));
    expect(await names()).to.eql([undefined, 'root']);
    await submit('/login', credentialsOf('ada'));
    expect(await names()).to.eql(['ada', 'root']);
    await submit('/logout');
    expect(await names()).to.eql([undefined, 'root']);
  });

  it("keeps the host's login through the admin's login and logout", async () => {
    await submit('/login', credentialsOf('ada'));
    expect(await names()).to.eql(['ada', undefined]);
    await submit('/admin/login', credentialsOf('root'));
    expect(await names()).to.eql(['ada', 'root']);
    await submit('/admin/logout');
    expect(await names()).to.eql(['ada', undefined]);
  });

  it("does not take one side's password on the other", async () => {
    await submit('/admin/login', credentialsOf('ada'));
    await submit('/login', credentialsOf('root'));
    expect(await names()).to.eql([undefined, undefined]);
  });

  it('returns to the guarded page', async () => {
    const { text } = await visitor.follow('/admin?tab=2');
    const [, returnTo] = /name="returnTo" value="(.*?)"/.exec(text);
    const { location } = await submit('/admin/login', { ...credentialsOf('root'), returnTo });
    expect(location).to.equal('/admin?tab=2');
  });

  it('says why a sign-in failed, and keeps the way back', async () => {
    const form = { username: 'root', password: 'wrong', returnTo: '/admin?tab=2' };
    const { text } = await visitor.follow('/admin/login', { method: 'POST', form });
    expect(text).to.include('Wrong username or password.').and.include('value="/admin?tab=2"');
  });

  it('sends a client that is no browser to the page that says it failed', async () => {
    const form = { username: 'ada', password: 'wrong' };
    const { url, text } = await new Visitor(server.url).follow('/login', { method: 'POST', form });
    expect(url).to.equal(`${server.url}/?failed`);
    expect(text).to.include('The sign-in failed.');
  });

  it("refuses a form from another site's page", async () => {
    await submit('/login', credentialsOf('ada'));
    await submit('/admin/login', credentialsOf('root'));
    const headers = { origin: 'https://other.example', 'sec-fetch-site': 'cross-site' };
    for (const path of ['/login', '/logout', '/admin/login', '/admin/logout']) {
      const { status } = await visitor.post(path, { form: credentialsOf('root'), headers });
      expect(status, path).to.equal(403);
    }
    expect(await names()).to.eql(['ada', 'root']);
  });
});
