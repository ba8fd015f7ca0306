import { expect } from 'chai';
import OAuth2Strategy from 'passport-oauth2';
import { OidcStrategy } from 'passport-signin';
import { CLIENT } from '../support/stand-in.js';
import { accountsApps, ADA, BOB, PASSWORD, resultOf } from './app.js';
import {
  comeByProvider,
  interrupted,
  keysOf,
  link,
  outcome,
  rejectionOf,
  TERMS,
} from './scenes.js';

describe("accounts: another package's strategy as a provider", () => {
  const openApp = accountsApps();

  /** `work` and `home` are passport-oauth2. `keyOf` makes a key of a provider's name and an ID. */
  async function open(options, keyOf = (name, id) => `${name}:${id}`) {
    const providers = [{ name: 'work', trustEmail: true }, { name: 'home' }];
    const app = await openApp({ providers, ...options });
    for (const { name: provider } of providers) {
      const standIn = app.standIns[provider];
      const settings = {
        ...{ ...CLIENT, state: true, passReqToCallback: true },
        ...{ authorizationURL: `${standIn.url}/authorize`, tokenURL: `${standIn.url}/token` },
        callbackURL: app.accounts.callbackURLOf(provider),
      };
      const verify = (req, token, _refresh, _profile, done) => {
        const key = keyOf(provider, token.replace('access-', ''));
        const { email } = standIn.claims;
        const profile = { email, emailVerified: true, avatar: 'javascript:1', _json: { token } };
        app.accounts.verify({ provider, key, req, profile }).then((user) => done(null, user), done);
      };
      app.passport.use(provider, new OAuth2Strategy(settings, verify));
    }
    return app;
  }

  it('signs up and in, with the return path, and keeps only a plain profile', async () => {
    const app = await open();
    const ada = app.client();
    const start = ada.get('/auth/work?returnTo=/n/1&remember=on');
    const { location, headers } = await app.viaProvider(ada, { email: ADA, start });
    expect([location, headers.get('set-cookie').includes('Expires')]).to.eql(['/n/1', true]);
    expect((await ada.account()).profile).to.eql({ email: ADA, emailVerified: true });
    expect(await (await comeByProvider(app)).id()).to.equal(await ada.id());
  });

  it('leads to the steps link, second_factor and details', async () => {
    const app = await open({ fields: [TERMS] });
    const { recoveryCodes } = await app.addTotp(await app.signUp(ADA, { terms: true }));
    const ada = await comeByProvider(app, { email: ADA });
    expect((await ada.state()).step).to.equal('link');
    await app.signIn(ADA, PASSWORD, ada);
    await ada.call('/second-factor', { code: recoveryCodes[0] });
    expect((await (await comeByProvider(app)).state()).step).to.equal('second_factor');
    const bob = await comeByProvider(app, { name: 'home', email: ADA });
    expect(await outcome(bob, '/details', { terms: true })).to.equal(200);
  });

  it('links, and gives the usual failures', async () => {
    const app = await open();
    const [ada, bob] = [await app.signUp(), await app.signUp(BOB)];
    expect(resultOf(await app.viaProvider(ada))).to.equal('wrong_user');
    expect((await link(app, ada)).status).to.equal(302);
    expect([await keysOf(app), (await ada.state()).user.email]).to.eql([['work:u-1'], ADA]);
    expect(app.events.filter(({ type }) => type === 'linked')).to.have.length(1);
    expect(resultOf(await link(app, bob))).to.equal('linked_elsewhere');
    await app.accounts.block(await ada.id());
    expect(resultOf(await app.viaProvider(app.client()))).to.equal('not_allowed');
  });

  it('links nothing after a sign-out in the middle, or for the next user', async () => {
    const app = await open();
    const [ada, again] = [await app.signUp(), await app.signIn()];
    const signOut = () => ada.copy().call('/sign-out');
    expect(resultOf(await interrupted(() => link(app, ada), signOut))).to.equal('not_signed_in');
    const start = await again.call('/account/identities', { provider: 'work' });
    await again.call('/sign-out');
    await app.signUp(BOB, {}, again);
    expect(resultOf(await app.viaProvider(again, { start }))).to.equal('state_mismatch');
    expect([await keysOf(app), await keysOf(app, BOB)]).to.eql([[], []]);
  });

  it("cannot name another provider's user if the app passes its IDs on as they are", async () => {
    const app = await open({}, (_name, id) => id);
    await app.accounts.add({ identities: ['work:1'] });
    const id = await (await comeByProvider(app, { sub: '2' })).id();
    for (const sub of ['work:1', 'work:3', '2']) {
      const { json } = await app.viaProvider(app.client(), { name: 'home', sub });
      expect(json.error.message).to.include('a key of another provider');
    }
    expect(await (await comeByProvider(app, { sub: '2' })).id())
      .to.be.a('string')
      .and.equal(id);
  });

  it('needs a key, and the request of a running strategy', async () => {
    const app = await open({}, () => undefined);
    expect((await app.viaProvider(app.client())).json.error.message).to.include('needs {');
    const given = { provider: 'work', key: 'work:1', req: { headers: {} } };
    expect((await rejectionOf(app.accounts.verify(given))).message).to.include(
      'only in a strategy',
    );
    expect(await app.accounts.list()).to.eql([]);
  });

  it('does not take an unlisted strategy of ours for the provider whose name it has', async () => {
    const app = await open();
    const options = { ...CLIENT, name: 'work', keyPrefix: 'own', issuer: app.standIns.work.url };
    const callbackURL = `${app.url}/own`;
    app.passport.use('own', new OidcStrategy({ ...options, callbackURL }, app.accounts.verify));
    app.router.get('/own', app.passport.authenticate('own'));
    const ada = app.client();
    const { json } = await app.viaProvider(ada, { start: ada.get('/own') });
    expect(json.error.message).to.include('list "own"');
  });
});
