import { expect } from 'chai';
import { later } from '../../support/clock.js';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, resultOf } from '../app.js';
import { atOnce, inCookie, interrupted, MINUTE, outcome, SESSIONS, takeMails } from '../scenes.js';

describe('accounts: an address owns nothing until it is proved', () => {
  const open = accountsApps();
  async function begin(app, password = PASSWORD) {
    const client = app.client();
    await client.call('/sign-up', { email: ADA, password });
    return [client, (await app.lastMail()).code];
  }

  it('stores no account, and takes no password, before the code', async () => {
    const app = await open();
    const [ada] = await begin(app);
    expect(await app.accounts.list()).to.eql([]);
    expect(await ada.id()).to.equal(null);
    expect(await outcome(ada, '/sign-in', { username: ADA, password: PASSWORD })).to.equal(
      'bad_credentials',
    );
  });

  it('takes a code only in the browser that asked, with the password of that browser', async () => {
    const app = await open();
    const [stranger, strangersCode] = await begin(app, NEW_PASSWORD);
    const [ada, code] = await begin(app);
    expect(await outcome(app.client(), '/email-code', { code })).to.equal('state_mismatch');
    expect(await outcome(ada, '/email-code', { code: strangersCode })).to.equal('code_rejected');
    expect(await outcome(stranger, '/email-code', { code })).to.equal('code_rejected');
    expect(await outcome(ada, '/email-code', { code })).to.equal(ADA);
    expect(await (await app.signIn(ADA, NEW_PASSWORD)).id()).to.equal(null);
    expect(await (await app.signIn()).id()).to.equal(await ada.id());
  });

  it('changes nothing if the address was taken meanwhile', async () => {
    const app = await open();
    const [late, code] = await begin(app, NEW_PASSWORD);
    await app.signUp();
    const before = await app.accounts.list();
    const { status, json } = await late.call('/email-code', { code });
    expect([status, json.code, await late.id()]).to.eql([409, 'email_taken', null]);
    expect(await app.accounts.list()).to.eql(before);
  });

  it('refuses an address that is taken just before the account is stored', async () => {
    const app = await open();
    const [ada, code] = await begin(app);
    const enter = () => ada.call('/email-code', { code });
    const reply = await interrupted(enter, () => app.accounts.add({ email: ADA }), 'insert');
    expect([resultOf(reply), await ada.id()]).to.eql(['email_taken', null]);
  });

  for (const [name, how] of Object.entries(SESSIONS)) {
    it(`takes a code once if it is posted twice at once, on ${name}`, async () => {
      const app = await open({ emailCodes: true }, how());
      await app.accounts.add({ email: ADA });
      const ada = app.client();
      await ada.call('/email', { email: ADA });
      const { code } = await app.lastMail();
      const posts = [ada, ada.copy()].map((it) => it.call('/email-code', { code }));
      expect(await atOnce(...posts)).to.eql([ADA, 'state_mismatch']);
      expect((await app.accounts.find({ email: ADA })).sessions).to.have.length(1);
    });
  }

  it('gives a code five tries, which neither a resend nor a copied cookie renews', async () => {
    const app = await open({}, inCookie());
    const [ada, code] = await begin(app);
    const guess = () => ada.copy().call('/email-code', { code: 'BBBBBBBB' });
    for (let count = 0; count < 4; count++) await guess();
    expect(await outcome(ada, '/email-code/resend')).to.equal('email_code');
    expect((await guess()).json).to.include({ code: 'code_rejected', field: 'code' });
    expect(await outcome(ada, '/email-code', { code })).to.equal('code_rejected');
    await takeMails(app);
    expect(await outcome(ada, '/email-code/resend')).to.equal('code_rejected');
    expect(await takeMails(app)).to.eql([]);
  });

  it('takes the earlier code after a resend', async () => {
    const app = await open();
    const [ada, code] = await begin(app);
    await ada.call('/email-code/resend');
    expect((await takeMails(app)).map(({ kind }) => kind)).to.eql(['sign_up', 'sign_up']);
    expect(await outcome(ada, '/email-code', { code })).to.equal(ADA);
  });

  it('ends a code after 10 minutes', async () => {
    const app = await open();
    const [ada, code] = await begin(app);
    await later(10 * MINUTE, async () => {
      expect(await outcome(ada, '/email-code', { code })).to.equal('state_mismatch');
    });
  });

  it('keeps the old address until the new one is proved, and reserves nothing', async () => {
    const app = await open();
    const ada = await app.signUp();
    expect((await ada.call('/account/email', { email: BOB })).status).to.equal(202);
    const { code, kind, to } = await app.lastMail();
    expect([kind, to]).to.eql(['new_email', BOB]);
    expect(await outcome(ada, '/email-code', { code: 'BBBBBBBB' })).to.equal('code_rejected');
    await app.signUp(BOB);
    expect(await outcome(ada, '/email-code', { code })).to.equal('email_taken');
    expect((await ada.account()).email).to.equal(ADA);
  });

  it('refuses the address that the account has as its new one', async () => {
    const ada = await (await open()).signUp();
    const { json } = await ada.call('/account/email', { email: ADA.toUpperCase() });
    expect(json).to.include({ code: 'invalid_field', field: 'email' });
  });

  it('has used a code up before it looks at the account', async () => {
    const app = await open({}, inCookie());
    const [ada, code] = await begin(app);
    const enter = () => outcome(ada.copy(), '/email-code', { code });
    const again = async () => expect(await enter()).to.equal('state_mismatch');
    expect(await interrupted(enter, again, 'find')).to.equal(ADA);
  });
});
