import { expect } from 'chai';
import { pageOf, run } from '../strategies/pages.js';
import { closingAfterEach, serve } from '../support/http.js';
import { whoIs } from '../support/set-up-app.js';
import { startGuideApp } from './guides.js';
import { startOpenLDAP } from './servers/openldap.js';
import { PASSWORD, realServer } from './servers/process.js';

const { compiled } = await pageOf('ldap.md');

describe('the LDAP guide at OpenLDAP', () => {
  const [server, closing] = [realServer(), closingAfterEach()];
  let env, script;
  before(async function () {
    env = await startOpenLDAP(this, server);
    script = compiled('new LdapStrategy');
  });

  async function open(changes) {
    const app = closing(await startGuideApp());
    run(script, { ...app.names, env: { ...env, ...changes } });
    return app;
  }
  const signIn = (visitor, fields) =>
    visitor.post('/login', { form: { username: 'ada', password: PASSWORD, ...fields } });

  it("signs in under the entry's UUID, however the name is typed, and signs out", async () => {
    const app = await open();
    const [ada, again, bob] = [app.browser(), app.browser(), app.browser()];
    expect((await signIn(ada, { returnTo: '/notes' })).location).to.equal('/notes');
    await signIn(again, { username: 'ADA' });
    await signIn(bob, { username: 'bob' });
    expect(await whoIs(ada))
      .to.match(/^ldap:[\da-f-]{36}$/)
      .and.equal(await whoIs(again));
    expect(await whoIs(bob))
      .to.match(/^ldap:/)
      .and.not.equal(await whoIs(ada));
    await ada.post('/logout');
    expect(await whoIs(ada)).to.equal(null);
  });

  it('asks for the second factor, and keeps the return path and "remember me"', async () => {
    const app = await open();
    const [first, ada] = [app.browser(), app.browser()];
    await signIn(first);
    const code = await app.addTotp(first);

    const asked = await signIn(ada, { returnTo: '/notes?page=2', remember: 'on' });
    expect(asked.location).to.match(/^\/login\/code/);
    expect(await whoIs(ada)).to.equal(null);
    const done = await ada.post('/login/code', { form: { code } });
    expect(done.location).to.equal('/notes?page=2');
    expect(done.headers.get('set-cookie')).to.include('Expires=');
    expect((await ada.get('/me')).json.login.methods).to.eql(['ldapauth', 'totp']);
  });

  for (const [what, json, code] of [
    ['a wrong password', { password: 'wrong' }, 'bad_credentials'],
    ['an unknown name', { username: 'eve' }, 'bad_credentials'],
    ['a name with a wildcard', { username: 'ad*' }, 'bad_credentials'],
    ['a name with a filter in it', { username: 'ada)(uid=ada' }, 'bad_credentials'],
    ['an empty password', { password: '' }, 'missing_credentials'],
    ['a password that is a list', { password: [] }, 'missing_credentials'],
  ]) {
    it(`refuses ${what}`, async () => {
      const ada = (await open()).client();
      const reply = await ada.post('/login', {
        json: { username: 'ada', password: PASSWORD, ...json },
      });
      expect([reply.json.code, await whoIs(ada)]).to.eql([code, null]);
    });
  }

  it("takes no password from the URL, or from another site's form", async () => {
    const app = await open();
    const query = new URLSearchParams({ username: 'ada', password: PASSWORD });
    expect((await app.client().post(`/login?${query}`)).json.code).to.equal('missing_credentials');
    const foreign = app.client({ 'sec-fetch-site': 'cross-site' });
    expect((await signIn(foreign)).json.code).to.equal('cross_site');
  });

  it('gives an error if the directory is down', async () => {
    const { port, close } = await serve(() => {});
    await close();
    const app = await open({ LDAP_URL: `ldap://127.0.0.1:${port}` });
    expect((await signIn(app.client())).json.error.code).to.equal('ECONNREFUSED');
  });
});
