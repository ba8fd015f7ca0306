import { expect } from 'chai';
import { userTokens } from 'passport-signin';
import { closingAfterEach, Visitor } from '../../support/http.js';
import { logIn, SECRET } from '../../support/set-up-app.js';
import { openTables, run } from '../pages.js';
import { compiled, startExample, WHOLE_EXAMPLE } from './page.js';
import { codeFor, KEY, postCode, resultOf, stoppedClock, totpApps, wrongCode } from './support.js';

const recoveryCodesIn = ({ text }) => text.match(/(\w{4}-){5}\w{4}/g);

describe("the manual's page on a second factor", () => {
  const closing = closingAfterEach();
  const openTotpApp = totpApps();
  stoppedClock();

  /** The whole example on SQLite, with the blocks that have these words. */
  async function open(...blocks) {
    const { query } = closing(await openTables('SQLite', ':memory:', ['ada']));
    const site = closing(await startExample(compiled(WHOLE_EXAMPLE), query));
    for (const words of blocks) run(compiled(words), site);
    site.app.use('/admin', site.passport.authenticate('signed-in', { secondFactor: true }));
    site.app.get(['/notes', '/admin'], (_req, res) => res.send('Inside'));
    const browser = () => new Visitor(site.url, { accept: 'text/html' });
    async function afterPassword(fields = {}) {
      const visitor = browser();
      await logIn(visitor, 'ada', fields);
      return visitor;
    }
    return { ...site, browser, afterPassword };
  }

  const keyOn = ({ text }) => /type in (\w{32})/.exec(text)[1];
  const submit = (visitor, path, code) => visitor.follow(path, { method: 'POST', form: { code } });

  it('has an example that sets up an app, and then asks for its code', async () => {
    const site = await open();
    const first = await site.afterPassword();
    const page = await first.get('/account/totp');
    const key = keyOn(page);
    expect(page.text).to.include('<svg');
    const again = await submit(first, '/account/totp', wrongCode(key));
    expect(again.text).to.include('That code is wrong').and.include(key);
    expect(recoveryCodesIn(await submit(first, '/account/totp', codeFor(key)))).to.have.length(10);

    expect((await site.browser().get('/login/code')).location).to.equal('/login');
    const second = await site.afterPassword({ returnTo: '/notes' });
    const typo = await submit(second, '/login/code', wrongCode(key));
    expect(typo.text).to.include('That code is wrong').and.include('<form');
    expect((await submit(second, '/login/code', codeFor(key, 1))).text).to.equal('Inside');
  });

  it('leads a new user to set one up, where everyone must have one', async () => {
    const site = await open("res.redirect('/account/totp')");
    const [ada, elsewhere] = [await site.afterPassword(), await site.afterPassword()];
    const key = keyOn(await ada.follow('/notes'));
    expect((await ada.get('/admin')).location).to.include('reauthentication_required');
    await submit(ada, '/account/totp', codeFor(key));
    expect((await ada.get('/notes')).text).to.equal('Inside');
    expect((await ada.get('/admin')).text).to.equal('Inside');

    expect((await elsewhere.get('/notes')).location).to.include('reauthentication_required');
    await logIn(elsewhere);
    await submit(elsewhere, '/login/code', codeFor(key, 1));
    expect((await elsewhere.get('/notes')).text).to.equal('Inside');
  });

  it('renews recovery codes and turns the factor off, only for a login that had it', async () => {
    const site = await open('totp.newRecoveryCodes');
    const without = await site.afterPassword();
    const [code] = await site.totp.importKey('ada', KEY);
    for (const path of ['/account/recovery', '/account/totp/off']) {
      expect((await without.post(path)).location).to.include('reauthentication_required');
    }

    const ada = await site.afterPassword();
    await submit(ada, '/login/code', code);
    expect((await ada.get('/account/recovery')).text).to.include('You have 9');
    expect(recoveryCodesIn(await ada.post('/account/recovery'))).to.have.length(10);
    expect((await ada.get('/account/recovery')).text).to.include('You have 10');
    await ada.post('/account/totp/off');
    expect((await logIn(site.browser())).location).to.equal('/');
  });

  it('has routes that work with no session, for a client that keeps cookies', async () => {
    const app = await openTotpApp({ sessionMiddleware: null, options: { secret: SECRET } });
    const tokens = userTokens({ secret: SECRET, issuer: 'app', audience: 'api', ttl: 600 });
    const { router, passport, totp } = app;
    const giveToken = async (req, res) => res.json({ token: await tokens.issue(req.user.id) });
    const users = { raiseStamp: (id) => app.users.get(id).stamp++ };
    run(compiled("'/api/token'"), { app: router, passport, totp, giveToken, users });
    app.users.get('ada').username = 'ada';

    const client = app.client();
    const { key } = (await logIn(client, 'ada', { path: '/api/totp/key' })).json;
    expect((await logIn(client, 'ada', { path: '/api/totp/key' })).json.key).to.equal(key);
    const confirming = { path: '/api/totp', code: codeFor(key) };
    expect(resultOf(await logIn(client.copy(), 'bob', confirming))).to.equal('state_mismatch');
    expect((await logIn(client, 'ada', confirming)).json).to.have.length(10);
    expect(client.cookies.size).to.equal(0);

    const first = await logIn(client, 'ada', { path: '/api/token' });
    expect(resultOf(first)).to.equal('second_factor_required');
    const [finishing, copy] = [{ path: '/api/token/code' }, client.copy()];
    const cookieless = await postCode(app.client(), codeFor(key, 1), finishing);
    expect(resultOf(cookieless)).to.equal('state_mismatch');
    const { json } = await postCode(client, codeFor(key, 1), finishing);
    expect(await tokens.verify(json.token)).to.equal('ada');
    expect(resultOf(await postCode(copy, codeFor(key, 1), finishing))).to.equal('state_mismatch');
  });
});
