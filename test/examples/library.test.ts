import { expect } from 'chai';
import { AS_BROWSER, NotesVisitor, runExample } from './notes-support.js';

describe('library example', function () {
  this.timeout(60_000);
  let server, visitor;
  before(async () => (server = await runExample('library', { ready: /root, password \w+\)/ })));
  after(() => server.close());
  beforeEach(() => (visitor = new NotesVisitor(server.url, AS_BROWSER)));

  const credentialsOf = (username) => ({
    username,
    password: new RegExp(`${username}, password (\\w+)`).exec(server.output)[1],
  });
  const submit = (path, form) => visitor.submit(path, form, '/');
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

  it('refuses a form without its token', async () => {
    for (const path of ['/login', '/logout', '/admin/login', '/admin/logout']) {
      expect((await visitor.post(path, { form: credentialsOf('root') })).status).to.equal(403);
    }
  });
});
