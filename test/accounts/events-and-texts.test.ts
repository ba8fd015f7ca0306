import { inspect } from 'node:util';
import { expect } from 'chai';
import { accountsApps, ADA, NEW_PASSWORD, PASSWORD } from './app.js';
import { link, reset, WORK } from './scenes.js';

describe('accounts: events', () => {
  const open = accountsApps();

  it("tells of an account's whole life, once each, and holds no secret", async () => {
    const app = await open(WORK);
    const first = await app.signUp();
    const userId = await first.id();
    await link(app, first);
    await app.signIn(ADA, NEW_PASSWORD);
    const ada = await reset(app);
    await app.accounts.unblock(userId);
    await ada.call('/account/remove');
    expect(app.events).to.eql([
      { type: 'signed_up', strategy: 'email', userId },
      { type: 'signed_in', strategy: 'email', userId },
      { type: 'changed', change: 'identity_added', userId },
      { type: 'linked', strategy: 'work', userId },
      { type: 'failed', strategy: 'local', code: 'bad_credentials' },
      { type: 'changed', change: 'reset', userId },
      { type: 'signed_in', strategy: 'email', userId },
      { type: 'changed', change: 'unblocked', userId },
      { type: 'removed', userId },
      { type: 'signed_out', userId },
    ]);
    expect(app.events.filter(({ req }) => !req).map(({ change }) => change)).to.eql(['unblocked']);
    expect(inspect(app.events)).not.to.include('cookie');
  });

  it('goes on if onEvent throws', async () => {
    const app = await open({ onEvent: () => Promise.reject(new Error('down')) });
    expect(await (await app.signUp()).id()).to.be.a('string');
  });

  it('shows no secret in a log of what createAccounts gives', async () => {
    const { accounts } = await open({ secret: 'a'.repeat(32) });
    expect(inspect(accounts, { depth: 12 })).not.to.match(/aaaaaaaa|61 61 61|97, 97, 97/);
  });
});

describe('accounts: texts', () => {
  const open = accountsApps();
  const texts = {
    en: { failureBadCredentials: 'No luck.' },
    de: {
      failurePasswordTooShort: 'Mindestens {min} Zeichen.',
      mailSignUpSubject: 'Willkommen\nbei {name}',
      mailSignUp: 'Ihr <Code>:',
    },
  };

  it('words a failure by Accept-Language, and leaves what is missing in English', async () => {
    const app = await open({ texts });
    const said = async (language, path) => {
      const fields = { email: ADA, username: ADA, password: 'short' };
      return (await app.client({ 'accept-language': language }).call(path, fields)).json.message;
    };
    expect(await said('fr, de-AT;q=0.9, en;q=0.8', '/sign-up')).to.equal('Mindestens 8 Zeichen.');
    expect(await said('fr, de;q=0', '/sign-up')).to.include('at least 8');
    expect(await said('de', '/sign-in')).to.equal('No luck.');
  });

  it('words a mail, in which the text stays text', async () => {
    const app = await open({ texts, name: 'A & B' });
    const client = app.client({ 'accept-language': 'de' });
    await client.call('/sign-up', { email: ADA, password: PASSWORD });
    const mail = await app.lastMail();
    expect(mail).to.have.keys('to', 'subject', 'text', 'html', 'kind', 'code');
    expect(mail.subject).to.equal('Willkommen bei A & B');
    expect(mail.text).to.include(`Ihr <Code>:\n\n${mail.code}`).and.include('10 minutes');
    expect(mail.html)
      .to.include('lang="de"')
      .and.include(mail.code)
      .and.not.match(/<Code>|A & B/);
  });
});
