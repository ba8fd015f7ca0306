import { expect } from 'chai';
import Database from 'libsql';
import { Passport } from 'passport';
import * as signIn from 'passport-signin';
import { createAccounts } from 'passport-signin/accounts';
import { trustsEmail } from '../../lib/accounts/gate/providers.js';
import { adapterFor } from '../../lib/hosts/index.js';
import { requireFrom } from '../hosts/examples.js';
import { accountsApps, PASSWORD, SECRET } from './app.js';
import { rejectionOf, TERMS, WORK } from './scenes.js';

describe('createAccounts at its start', () => {
  const open = accountsApps();
  const usual = { name: 'Notes', baseURL: 'https://notes.example/auth', secret: SECRET };
  const start = (options, passport = new Passport()) =>
    createAccounts(passport, { ...usual, database: new Database(':memory:'), ...options });
  const sendMail = () => {};

  for (const [word, ...cases] of [
    ['name', { name: undefined }, { name: 'a\nb' }],
    ['baseURL', { baseURL: '/auth' }, { baseURL: undefined }],
    ['secret', { secret: 'short' }, { secret: [] }, { secret: [SECRET, 'short'] }],
    ['database', { database: 'app.db' }, { database: {} }],
    [
      'sendMail',
      { sendMail: undefined },
      { sendMail: undefined, usernames: true, emailCodes: true },
    ],
    ['providers', ...['sign-in', 'Account', 'local', 'a/b'].map((it) => ({ providers: [it] }))],
    ['twice', { providers: ['a', 'a'] }, { fields: [TERMS, TERMS] }],
    ['trustEmail', { providers: [{ name: 'a', trustEmail: 'no' }] }],
    ['nobody could sign up', { passwords: false }],
    [
      'fields',
      ...['password', 'user', 'constructor'].map((name) => ({ fields: [{ ...TERMS, name }] })),
    ],
    ['maySignUp', { maySignUp: undefined }, { maySignUp: true }],
    ['mayEnter', { mayEnter: undefined }],
    ['users', { users: undefined }, { users: { find() {}, create() {} } }],
    ['frontEnd', { frontEnd: '*' }],
    ['home', { home: 'javascript:1' }],
    ['passkeys', { passkeys: 'yes' }],
    ['texts', { texts: { de: { nonsense: 'x' } } }, { texts: { 'not a language': {} } }],
    ['throttle', { throttle: true }],
    ['rememberFor', { lifetime: 60, rememberFor: 61 }],
    ['except', { except: 'jwt' }],
    ['emailCode', { emailCode: true }],
  ]) {
    it(`refuses a mistake, and says "${word}"`, async () => {
      for (const options of cases) {
        const { code, message } = await rejectionOf(start({ sendMail, ...options }));
        expect(code).to.equal('misconfigured');
        expect(message).to.include(word).and.not.include(SECRET);
      }
    });
  }

  it('prints no mails in production, even on a loopback address', async () => {
    const before = process.env.NODE_ENV;
    const options = { baseURL: 'http://localhost:3000/auth' };
    try {
      process.env.NODE_ENV = 'development';
      await (await start(options)).close();
      process.env.NODE_ENV = 'production';
      expect((await rejectionOf(start(options))).message).to.include('sendMail');
    } finally {
      if (before === undefined) delete process.env.NODE_ENV;
      else process.env.NODE_ENV = before;
    }
  });

  it('refuses totp: false while anyone has an authenticator app, and can be tried again', async () => {
    const app = await open();
    const ada = await app.signUp();
    await app.addTotp(ada);
    const [options, passport] = [{ sendMail, database: app.database, totp: false }, new Passport()];
    expect((await rejectionOf(start(options, passport))).message).to.include('removeSecondFactor');
    await app.accounts.removeSecondFactor(await ada.id());
    await (await start(options, passport)).close();
    expect((await rejectionOf(start(options, passport))).code).to.equal('misconfigured');
  });

  it('tells an app on Fastify or Koa at once', async () => {
    const { Authenticator } = requireFrom('fastify')('@fastify/passport');
    const { KoaPassport } = requireFrom('koa')('koa-passport');
    for (const passport of [new Authenticator(), new KoaPassport()]) {
      expect((await rejectionOf(start({ sendMail }, passport))).message).to.include(
        'Fastify and Koa',
      );
    }
  });

  it('gives the callback URL of a listed provider only', async () => {
    const { accounts, url } = await open(WORK);
    expect(accounts.callbackURLOf('work')).to.equal(`${url}/auth/work/callback`);
    expect(() => accounts.callbackURLOf('other')).to.throw('providers');
  });

  it('has no mailed steps under usernames with no sendMail', async () => {
    const app = await open({ ...usual, usernames: true, sendMail: undefined });
    const ada = app.client();
    expect((await ada.call('/sign-up', { username: 'a', password: PASSWORD })).status).to.equal(
      200,
    );
    for (const path of ['/forgot-password', '/account/email', '/email-code']) {
      expect((await ada.call(path)).status).to.equal(404);
    }
  });

  it("trusts the public providers' addresses by default, whatever their registered names", () => {
    const client = { clientID: 'id', clientSecret: 'secret', callbackURL: `${usual.baseURL}/cb` };
    const own = 'https://git.example';
    for (const [expected, Strategy, options, trustEmail] of [
      [true, signIn.GoogleStrategy],
      [true, signIn.GitHubStrategy],
      [true, signIn.GitLabPkceStrategy],
      [false, signIn.GoogleStrategy, {}, false],
      [false, signIn.GitHubStrategy, { baseURL: own }],
      [false, signIn.GitLabPkceStrategy, { baseURL: own }],
      [true, signIn.GitLabPkceStrategy, { baseURL: own }, true],
      [false, signIn.DiscordStrategy],
      [false, signIn.OidcStrategy, { issuer: own, name: 'google' }],
    ]) {
      const passport = new Passport().use(
        'google',
        new Strategy({ ...client, ...options }, () => {}),
      );
      const trusts = trustsEmail(adapterFor(passport), { name: 'google', trustEmail });
      expect(trusts, Strategy.name).to.equal(expected);
    }
  });
});
