import { expect } from 'chai';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, totpCode } from './app.js';
import { beginReset, inCookie, outcome, PASSKEYS, TERMS, WORK } from './scenes.js';

const OWN_PAGES = { pages: false, loginURL: '/login' };
const FRONT = 'https://app.notes.example';
const LOGIN = { username: ADA, password: PASSWORD };
const postForm = (browser, path, form = {}) => browser.post(`/auth${path}`, { form });

describe('accounts: the state and its steps', () => {
  const open = accountsApps();

  it('says which ways in are on', async () => {
    const app = await open({ ...WORK, ...PASSKEYS, emailCodes: true, passwords: false });
    const { json, headers } = await app.client().get('/auth/session');
    const providers = [{ name: 'work', label: 'Work' }];
    const methods = { password: false, emailCode: true, passkey: true, providers };
    expect(json).to.eql({ user: null, step: null, methods });
    expect([headers.get('cache-control'), headers.get('set-cookie')]).to.eql(['no-store', null]);
  });

  it('has no routes and no strategy for a way in that is off', async () => {
    const app = await open({ ...WORK, passwords: false, totp: false });
    const paths =
      '/sign-up /sign-in /email /forgot-password /new-password /second-factor /passkey ' +
      '/passkey/options /account/password /account/totp /account/passkeys';
    for (const path of paths.split(' ')) {
      expect((await app.client().call(path)).status, path).to.equal(404);
    }
    expect(['local', 'totp', 'passkey'].filter((it) => app.passport._strategy(it))).to.eql([]);
  });

  it('refuses a step that is not pending', async () => {
    const app = await open(WORK);
    const paths = '/email-code /email-code/resend /second-factor /new-password /details /link/skip';
    for (const client of [app.client(), await app.signUp()]) {
      for (const path of paths.split(' ')) {
        const fields = { code: '123456', password: PASSWORD };
        expect(await outcome(client, path, fields), path).to.equal('state_mismatch');
      }
    }
  });

  for (const [name, begin] of Object.entries({
    'another code': (ada) => ada.call('/forgot-password', { email: BOB }),
    'a provider': (ada) => ada.get('/auth/work'),
    'a sign-out': (ada) => ada.call('/sign-out'),
    'a password': (ada) => ada.call('/sign-in', LOGIN),
  })) {
    it(`drops a step for ${name}, also in a copy of the cookie`, async () => {
      const app = await open(WORK, inCookie());
      const { key } = await app.addTotp(await app.signUp());
      const [coded, halfway] = [app.client(), await app.signIn()];
      await coded.call('/forgot-password', { email: ADA });
      const { code } = await app.lastMail();
      for (const client of [coded, halfway]) await begin(client.copy());
      expect(await outcome(coded, '/email-code', { code })).to.equal('state_mismatch');
      expect(await outcome(halfway, '/second-factor', { code: totpCode(key) })).to.equal(
        'state_mismatch',
      );
    });
  }

  it('leaves the holder of an earlier session ID nothing after a proved step', async () => {
    const app = await open();
    await app.signUp();
    const ada = app.client();
    await ada.call('/forgot-password', { email: ADA });
    const planter = ada.copy();
    await app.enterCode(ada);
    expect(await outcome(planter, '/new-password', { password: NEW_PASSWORD })).to.equal(
      'state_mismatch',
    );
  });

  it('carries returnTo and remember through every step of a reset', async () => {
    const app = await open(OWN_PAGES);
    const { key } = await app.addTotp(await app.signUp());
    const ada = app.browser();
    const replies = [
      await postForm(ada, '/forgot-password', { email: ADA, returnTo: '/n/1', remember: 'on' }),
      await postForm(ada, '/email-code', { code: (await app.lastMail()).code }),
      await postForm(ada, '/second-factor', { code: totpCode(key) }),
      await postForm(ada, '/new-password', { password: NEW_PASSWORD }),
    ];
    expect(replies.map(({ location }) => location.replace(app.url, ''))).to.eql([
      ...['email_code', 'second_factor', 'new_password'].map((step) => `/login?step=${step}`),
      '/n/1',
    ]);
    expect(replies.at(-1).headers.get('set-cookie')).to.include('Expires');
  });

  for (const [step, finish] of Object.entries({
    link: (ada) => postForm(ada, '/sign-in', LOGIN),
    details: (ada) => postForm(ada, '/details', { terms: 'on' }),
  })) {
    it(`carries them from a provider through the step ${step}`, async () => {
      const app = await open({ ...OWN_PAGES, ...WORK, fields: [TERMS] });
      if (step === 'link') await app.signUp(ADA, { terms: true });
      const ada = app.browser();
      const start = ada.get('/auth/work?returnTo=/n/1&remember=on');
      const back = await app.viaProvider(ada, { email: ADA, start });
      expect(back.location).to.equal(`${app.url}/login?step=${step}`);
      const { location, headers } = await finish(ada);
      expect(location).to.equal('/n/1');
      expect(headers.get('set-cookie')).to.include('Expires');
    });
  }

  it('carries nothing from a step that was given up', async () => {
    const app = await open({ ...OWN_PAGES, home: '/start' });
    await app.signUp();
    const ada = app.browser();
    await postForm(ada, '/forgot-password', { email: ADA, returnTo: '/n/1', remember: 'on' });
    const { location, headers } = await postForm(ada, '/sign-in', LOGIN);
    expect(location).to.equal('/start');
    expect(headers.get('set-cookie')).not.to.include('Expires');
  });

  it('asks mayEnter before a reset stores anything', async () => {
    let isOpen = true;
    const app = await open({ mayEnter: () => isOpen });
    await app.signUp();
    isOpen = false;
    expect(await (await beginReset(app)).state()).to.include({ user: null, step: null });
  });
});

describe("accounts: where a browser goes, with the app's own pages", () => {
  const open = accountsApps();
  const destination = async (app, returnTo) =>
    (await postForm(app.browser(), '/sign-in', { ...LOGIN, returnTo })).location;

  it('goes home unless the return path is on this site', async () => {
    const app = await open({ ...OWN_PAGES, home: '/start' });
    await app.signUp();
    expect(await destination(app, '/n/1?a=b')).to.equal('/n/1?a=b');
    for (const path of ['', '//evil.example', '/\\evil.example', FRONT, 'javascript:1']) {
      expect(await destination(app, path)).to.equal('/start');
    }
  });

  it('puts home, loginURL and return paths on the front end, apart from our own', async () => {
    const app = await open({ ...OWN_PAGES, ...WORK, frontEnd: FRONT });
    await app.signUp();
    for (const [returnTo, url] of [
      ['', `${FRONT}/`],
      ['/n/1', `${FRONT}/n/1`],
      [`${FRONT}/n/1`, `${FRONT}/n/1`],
      [`${FRONT}.evil.example/`, `${FRONT}/`],
      ['/auth/account', `${app.url}/auth/account`],
    ]) {
      expect(await destination(app, returnTo)).to.equal(url);
    }
    const { location } = await app.viaProvider(app.browser(), { email: ADA });
    expect(location).to.equal(`${FRONT}/login?step=link`);
  });

  it('gives CORS with credentials to the front end alone', async () => {
    const app = await open({ ...OWN_PAGES, frontEnd: FRONT });
    await app.signUp();
    for (const [origin, allowed, result] of [
      [FRONT, FRONT, ADA],
      ['https://evil.example', null, 'cross_site'],
    ]) {
      const client = app.client({ origin });
      for (const method of ['OPTIONS', 'GET']) {
        const { headers } = await client.request('/auth/session', { method });
        expect(headers.get('access-control-allow-origin')).to.equal(allowed);
        expect(headers.get('access-control-allow-credentials')).to.equal(allowed && 'true');
        expect(headers.get('vary')).to.include('Origin');
      }
      expect(await outcome(client, '/sign-in', LOGIN)).to.equal(result);
    }
  });

  it('goes to loginURL with the failure of a provider', async () => {
    const app = await open({ ...OWN_PAGES, ...WORK, maySignUp: () => false });
    const ada = app.browser();
    const start = ada.get('/auth/work?returnTo=/n/1');
    const { pathname, searchParams } = new URL((await app.viaProvider(ada, { start })).location);
    expect([pathname, Object.fromEntries(searchParams)]).to.eql([
      '/login',
      { failure: 'not_allowed', returnTo: '/n/1' },
    ]);
  });
});
