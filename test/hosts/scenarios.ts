import { mock } from 'node:test';
import { expect } from 'chai';
import { alertOf, headingOf, PASSWORD, pathOf, Person } from './person.js';

const SPENT = /expired(,| or) was used already/;

/**
 * What every app does. `hasStore` is false for sessions in a cookie. The examples are set up with
 * `setUpSignIn`, and the apps in apps/ are not.
 */
export function signInScenarios(currentApp, { hasStore, isSetUp = false }) {
  const loginPageAfter = (code) => (isSetUp ? `/login?failure=${code}` : '/login');
  let person;
  beforeEach(() => (person = new Person(currentApp().url)));

  it('signs in with GitLab', async () => {
    expect(await person.name()).to.equal(null);
    expect(pathOf(await person.withGitLab('grace'))).to.equal('/');
    expect(await person.name()).to.equal('grace');
  });

  it('signs in with a password', async () => {
    expect(pathOf(await person.withPassword())).to.equal('/');
    expect(await person.name()).to.equal('ada');
  });

  it('refuses a wrong password, says so once and keeps the return path', async () => {
    const page = await person.withPassword('wrong', '/login?returnTo=%2Faccount');
    expect(alertOf(page)).to.equal('Wrong username or password.');
    expect(await person.name()).to.equal(null);
    expect(alertOf(await person.get('/login'))).to.equal(undefined);
    expect(pathOf(await person.withPassword(PASSWORD, page.url))).to.equal('/account');
  });

  it('shows the login page after Cancel', async () => {
    const page = await person.follow(await person.atGitLab({ cancel: '1' }));
    expect(pathOf(page)).to.equal(loginPageAfter('access_denied'));
    expect(alertOf(page)).to.match(/cancelled/);
    expect(await person.name()).to.equal(null);
  });

  it('sends a browser from the guard to the login page, and gives other clients 401', async () => {
    const reply = await person.get('/account?tab=2');
    expect(reply).to.include({ status: 302, location: '/login?returnTo=%2Faccount%3Ftab%3D2' });
    expect(person.cookies.size).to.equal(0);
    const headers = { accept: 'application/json' };
    expect((await person.get('/account', { headers })).status).to.equal(401);
  });

  it('lets a user through the guard without renewing the session', async () => {
    await person.withGitLab('grace');
    const before = person.copy();
    expect(headingOf(await person.get('/account'))).to.equal('Account of grace');
    expect(person.cookies).to.deep.equal(before.cookies);
  });

  const ways = {
    GitLab: (query) => person.withGitLab('grace', `/auth/gitlab${query}`),
    'a password': (query) => person.withPassword(PASSWORD, `/login${query}`),
  };
  for (const [way, signIn] of Object.entries(ways)) {
    it(`returns to the guarded page after ${way}, and only that once`, async () => {
      const login = await person.follow('/account?tab=2');
      const page = await signIn(new URL(login.url).search);
      expect(pathOf(page)).to.equal('/account?tab=2');
      expect(headingOf(page)).to.match(/^Account of /);
      expect(pathOf(await signIn(''))).to.equal('/');
    });

    it(`gives the session a new ID at a login with ${way}`, async () => {
      await person.get('/auth/gitlab');
      const planted = person.copy();
      expect(planted.cookies.size).to.be.above(0);
      await signIn('');
      expect(person.cookies).not.to.deep.equal(planted.cookies);
      expect(await person.name()).to.be.a('string');
      expect(await planted.name()).to.equal(null);
    });
  }

  it('drops a return path that leads to another site', async () => {
    for (const returnTo of ['https://other.example/', '//other.example', '/\\other.example']) {
      const query = new URLSearchParams({ returnTo });
      const callback = await person.atGitLab({ username: 'grace' }, `/auth/gitlab?${query}`);
      expect((await person.get(callback)).location).to.equal('/');
      const form = { username: 'ada', password: PASSWORD, returnTo };
      expect((await person.post(`/login?${query}`, { form })).location).to.equal('/');
    }
  });

  it("finishes one tab's sign-in after another tab's login", async () => {
    const first = await person.atGitLab({ username: 'grace' }, '/auth/gitlab?returnTo=/account');
    const second = await person.atGitLab({ username: 'linus' });
    expect(headingOf(await person.follow(second))).to.equal('Signed in as linus');
    expect(headingOf(await person.withPassword())).to.equal('Signed in as ada');
    expect(headingOf(await person.follow(first))).to.equal('Account of grace');
  });

  it('refuses a replayed callback and keeps the login', async () => {
    const callback = await person.atGitLab({ username: 'grace' });
    const earlier = person.copy();
    await person.follow(callback);
    const again = await person.follow(callback);
    if (isSetUp) expect(pathOf(again)).to.equal('/');
    else expect(alertOf(again)).to.match(SPENT);
    expect(await person.name()).to.equal('grace');
    expect(alertOf(await earlier.follow(callback))).to.match(SPENT);
    expect(await earlier.name()).to.equal(null);
  });

  it('says so when the cookie is lost on the way', async () => {
    const callback = await person.atGitLab({ username: 'grace' });
    person.cookies.clear();
    const message = isSetUp ? /did not keep its cookie/ : /without its session cookie/;
    expect(alertOf(await person.follow(callback))).to.match(message);
    expect(await person.name()).to.equal(null);
  });

  it("refuses another browser's callback", async () => {
    const callback = await new Person(person.site).atGitLab({ username: 'linus' });
    await person.get('/auth/gitlab');
    expect(alertOf(await person.follow(callback))).to.match(SPENT);
    expect(await person.name()).to.equal(null);
  });

  it('signs out, ends pending sign-ins, and is harmless when repeated', async () => {
    await person.withGitLab('grace');
    const pending = await person.atGitLab({ username: 'grace' });
    expect(headingOf(await person.signOut())).to.equal('Not signed in');
    expect((await person.get('/account')).status).to.equal(302);
    expect(headingOf(await person.signOut())).to.equal('Not signed in');
    expect(pathOf(await person.follow(pending))).to.match(/^\/login/);
    expect(await person.name()).to.equal(null);
  });

  if (hasStore) {
    it('leaves the old cookie dead after sign-out', async () => {
      await person.withGitLab('grace');
      const copy = person.copy();
      expect(await copy.name()).to.equal('grace');
      await person.signOut();
      expect(await copy.name()).to.equal(null);
    });
  }
}

/** What needs a hand in the app's users, or a route that the examples leave out: see apps/. */
export function accountScenarios(currentApp, { outageStatus }) {
  let app, person;
  beforeEach(() => {
    app = currentApp();
    app.reset();
    person = new Person(app.url);
  });
  afterEach(() => mock.restoreAll());

  it('never runs a guarded handler for a visitor who is turned away', async () => {
    await person.get('/account');
    await person.get('/account', { headers: { accept: 'application/json' } });
    expect(
      (await person.post('/check', { form: { username: 'ada', password: 'wrong' } })).status,
    ).to.equal(401);
    expect(await person.name()).to.equal(null);
    expect(app.admitted).to.deep.equal([]);
    await person.withPassword(PASSWORD, '/login?returnTo=/account');
    await person.post('/check', { form: { username: 'ada', password: PASSWORD } });
    expect(app.admitted).to.deep.equal(['ada', 'ada']);
  });

  it('demands a recent login on a route with maxAge', async () => {
    await person.withPassword();
    expect(headingOf(await person.get('/recent'))).to.equal('Account of ada');
    const { now } = Date;
    mock.method(Date, 'now', () => now() + 601_000);
    expect((await person.get('/recent')).location).to.equal('/login?returnTo=%2Frecent');
    expect(await person.name()).to.equal('ada');
    expect(app.admitted).to.deep.equal(['ada']);
    const page = await person.withPassword(PASSWORD, '/login?returnTo=%2Frecent');
    expect(headingOf(page)).to.equal('Account of ada');
  });

  it('ends every session of a user whose stamp changes, for good', async () => {
    const elsewhere = new Person(app.url);
    for (const browser of [person, elsewhere]) await browser.withPassword();
    expect([await person.name(), await elsewhere.name()]).to.deep.equal(['ada', 'ada']);
    app.users.get('ada').stamp++;
    expect([await person.name(), await elsewhere.name()]).to.deep.equal([null, null]);
    expect(headingOf(await person.withPassword())).to.equal('Signed in as ada');
    app.users.get('ada').stamp--;
    expect(await elsewhere.name()).to.equal(null);
  });

  it('signs a deleted user out, for good', async () => {
    expect(headingOf(await person.withPassword())).to.equal('Signed in as ada');
    const ada = app.users.get('ada');
    app.users.delete('ada');
    expect((await person.get('/account')).status).to.equal(302);
    app.users.set('ada', ada);
    expect(await person.name()).to.equal(null);
  });

  it('answers a failed look-up with an error and keeps the session', async () => {
    await person.withPassword();
    const get = mock.method(app.users, 'get', () => Promise.reject(new Error('Database down')));
    expect((await person.get('/account')).status).to.equal(500);
    expect(app.admitted).to.deep.equal([]);
    get.mock.restore();
    expect(await person.name()).to.equal('ada');
  });

  it('answers a provider outage with an error', async () => {
    const callback = await person.atGitLab({ username: 'grace' });
    app.provider.failNext('unavailable');
    expect((await person.get(callback)).status).to.equal(outageStatus);
    expect(await person.name()).to.equal(null);
  });

  it('links an account by authorize, through the sign-in callback', async () => {
    await person.withPassword();
    const page = await person.withGitLab('grace', '/link?returnTo=/account');
    expect(headingOf(page)).to.equal('Account of ada');
    const linked = await new Person(app.url).withGitLab('grace');
    expect(headingOf(linked)).to.equal('Signed in as ada');
  });

  it('gives an authorize callback the account and leaves the login as it is', async () => {
    await person.withPassword();
    const callback = await person.atGitLab({ username: 'grace' }, '/link');
    const page = await person.get(`/link${new URL(callback).search}`);
    expect(headingOf(page)).to.equal('Linked to ada');
    expect(await person.name()).to.equal('ada');
  });

  it('lets only the signed-in user who started a link finish it', async () => {
    expect((await person.get('/link')).status).to.equal(401);
    await person.withPassword();
    const callback = await person.atGitLab({ username: 'grace' }, '/link');
    await person.withGitLab('linus');
    expect(alertOf(await person.follow(callback))).to.match(SPENT);
    const unlinked = await new Person(app.url).withGitLab('grace');
    expect(headingOf(unlinked)).to.equal('Signed in as grace');
  });
}
