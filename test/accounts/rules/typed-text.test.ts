import { expect } from 'chai';
import { hashPassword } from 'passport-signin';
import { accountsApps, ADA, BOB, PASSWORD, totpCode } from '../app.js';
import { atOnce, comeByProvider, interrupted, outcome, rejectionOf, WORK } from '../scenes.js';

describe('accounts: what people type is tidied', () => {
  const open = accountsApps();
  const signUp = (app, username) => app.client().call('/sign-up', { username, password: PASSWORD });
  const whoIs = async (app, name) => (await app.signIn(name)).id();

  it('finds an address in any case, and mails the stored one', async () => {
    const app = await open();
    const id = await (await app.signUp(' Ada@Example.COM\u200b')).id();
    expect(await whoIs(app, 'ADA@example.com ')).to.equal(id);
    await app.client().call('/forgot-password', { email: 'aDa@EXAMPLE.com' });
    expect(await app.lastMail()).to.include({ kind: 'reset', to: ADA });
  });

  it('takes codes with spaces, dashes and invisible characters', async () => {
    const app = await open();
    const ada = app.client();
    await ada.call('/sign-up', { email: ADA, password: PASSWORD });
    const mangled = (code) => `\u200e${code.slice(0, 3).toLowerCase()} -${code.slice(3)}\n`;
    const code = mangled((await app.lastMail()).code);
    expect(await outcome(ada, '/email-code', { code })).to.equal(ADA);
    const second = { code: mangled(totpCode((await app.addTotp(ada)).key)) };
    expect(await outcome(await app.signIn(), '/second-factor', second)).to.equal(ADA);
  });

  it('takes a password exactly as it is', async () => {
    const app = await open();
    await app.signUp();
    expect(await (await app.signIn(ADA, `${PASSWORD} `)).id()).to.equal(null);
  });

  describe('under usernames', () => {
    it('signs up at once and sends no mail, and gives look-alike names one owner', async () => {
      const app = await open({ usernames: true });
      const { user } = (await signUp(app, ' Zoe\u0308 ')).json;
      expect(user).to.include({ username: 'Zoë', email: null });
      for (const name of ['zoë', 'ＺＯË', 'Zo\u200bë']) {
        const { status, json } = await signUp(app, name);
        expect([status, json.code, json.field]).to.eql([409, 'username_taken', 'username']);
        expect(await whoIs(app, name)).to.equal(user.id);
      }
      expect(await app.lastMail()).to.equal(undefined);
    });

    it('gives a name to one of two sign-ups at once', async () => {
      const app = await open({ usernames: true });
      const results = await atOnce(signUp(app, 'ada'), signUp(app, 'ada'));
      expect(results).to.eql(['ada', 'username_taken']);
    });

    it('refuses a name with an @ in any form, or that is no short line of text', async () => {
      const app = await open({ usernames: true });
      for (const name of [
        ADA,
        'a＠b',
        'a﹫b',
        '',
        '\u200b',
        'a\nb',
        'a\u202eb',
        'a'.repeat(65),
        7,
      ]) {
        expect((await signUp(app, name)).json).to.include({ field: 'username' });
      }
      expect(await app.accounts.list()).to.eql([]);
    });

    it('lets a user add an address, and then sign in with either', async () => {
      const app = await open({ usernames: true });
      const ada = app.client();
      await ada.call('/sign-up', { username: 'ada', password: PASSWORD, email: BOB });
      expect((await ada.account()).email).to.equal(null);
      await ada.call('/account/email', { email: ADA });
      const { id } = (await app.enterCode(ada)).json.user;
      expect([await whoIs(app, 'ada'), await whoIs(app, ADA)]).to.eql([id, id]);
    });

    it('keeps a name that support has given while the password was hashed', async () => {
      const app = await open({ ...WORK, usernames: true });
      const ada = await comeByProvider(app);
      const id = await ada.id();
      const set = () => outcome(ada, '/account/password', { username: 'own', password: PASSWORD });
      const rename = () => app.accounts.update(id, { username: 'given' });
      expect(await interrupted(set, rename)).to.equal('given');
    });

    it('asks a user with no name for one with their password, and never renames', async () => {
      const app = await open({ ...WORK, usernames: true });
      await app.accounts.add({ username: 'Old' });
      const ada = await comeByProvider(app);
      const set = (username) => outcome(ada, '/account/password', { username, password: PASSWORD });
      expect([await set(), await set('old')]).to.eql(['invalid_field', 'username_taken']);
      expect([await set('ada'), await set('eve')]).to.eql(['ada', 'ada']);
    });
  });

  describe('an imported name', () => {
    async function withUsers(...users) {
      const app = await open({ usernames: true });
      const passwordHash = await hashPassword(PASSWORD, { cost: 4 });
      await app.accounts.add(users.map((user) => ({ ...user, passwordHash })));
      return app;
    }

    it('is matched exactly first, before any address', async () => {
      const app = await withUsers({ id: 'owner', email: ADA }, { id: 'named', username: ADA });
      expect([await whoIs(app, ADA), await whoIs(app, 'Ada@example.com')]).to.eql([
        'named',
        'owner',
      ]);
    });

    it('needs its exact spelling if another looks like it', async () => {
      const app = await withUsers(
        ...['Ada', 'ADA', 'Bob'].map((username) => ({ id: username, username })),
      );
      const found = [];
      for (const name of ['Ada', 'ADA', 'ada', 'bob']) found.push(await whoIs(app, name));
      expect(found).to.eql(['Ada', 'ADA', null, 'Bob']);
    });

    it('cannot be imitated by a new name', async () => {
      const app = await withUsers({ username: 'Ada' }, { id: 'other', username: 'Bob' });
      expect((await signUp(app, 'ada')).json.code).to.equal('username_taken');
      const { code } = await rejectionOf(app.accounts.update('other', { username: 'ada' }));
      expect(code).to.equal('username_taken');
    });
  });
});
