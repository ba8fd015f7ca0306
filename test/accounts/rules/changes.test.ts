// Who may change an account, and what a change does. Every change is put through the same cases.
import { expect } from 'chai';
import { Authenticator } from '../../support/authenticator.js';
import { later } from '../../support/clock.js';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, resultOf, totpCode } from '../app.js';
import {
  addPasskey,
  addRoute,
  atOnce,
  inCookie,
  interrupted,
  link,
  MINUTE,
  outcome,
  PASSKEYS,
  takeMails,
  trustedBrowser,
  WORK,
} from '../scenes.js';

const OPTIONS = { ...WORK, ...PASSKEYS, fields: [{ name: 'town', label: 'Town' }] };

/** `prepare` gives the path and fields of the post that makes the change. */
const CHANGES = {
  password: { endsLogins: true, prepare: () => ['/account/password', { password: NEW_PASSWORD }] },
  email: {
    endsLogins: true,
    async prepare(ada, app) {
      await ada.call('/account/email', { email: BOB });
      return ['/email-code', { code: (await app.lastMail()).code }];
    },
  },
  identity_removed: {
    endsLogins: true,
    async prepare(ada, app) {
      await link(app, ada);
      return ['/account/identities/remove', { id: (await ada.account()).identities[0].id }];
    },
  },
  passkey_added: {
    async prepare(ada) {
      const options = (await ada.call('/account/passkeys/options')).json;
      const credential = new Authenticator(PASSKEYS.passkeys.origins[0]).register(options);
      return ['/account/passkeys', { credential }];
    },
  },
  passkey_removed: {
    endsLogins: true,
    prepare: async (ada) => [
      '/account/passkeys/remove',
      { id: (await addPasskey(ada)).keys[0].id },
    ],
  },
  totp_on: {
    endsLogins: true,
    async prepare(ada) {
      const { key } = (await ada.call('/account/totp/key')).json;
      return ['/account/totp', { code: totpCode(key) }];
    },
  },
  totp_off: { endsLogins: true, hasTotp: true, prepare: () => ['/account/totp/remove'] },
  recovery_codes: { hasTotp: true, prepare: () => ['/account/recovery-codes'] },
};

const STRICT_PATHS = (
  'password email identities identities/remove totp/key totp totp/remove recovery-codes ' +
  'passkeys/options passkeys passkeys/remove remove'
)
  .split(' ')
  .map((path) => `/account/${path}`);
const LAX_PATHS = ['/account/details', '/account/sessions/remove'];
const ANY_FIELDS = { password: NEW_PASSWORD, email: BOB, provider: 'work', id: 'x', code: '1' };

describe('accounts: who may make a change', () => {
  const open = accountsApps();
  async function expectAll(client, paths, code, headers) {
    for (const path of paths) {
      const { json } = await client.post(`/auth${path}`, { json: ANY_FIELDS, headers });
      expect(json.code, path).to.equal(code);
    }
  }

  it('refuses a visitor who is not signed in, or still owes the second factor', async () => {
    const app = await open(OPTIONS);
    await app.addTotp(await app.signUp());
    for (const client of [app.client(), await app.signIn()]) {
      await expectAll(client, [...STRICT_PATHS, ...LAX_PATHS], 'not_signed_in');
      expect((await client.account()).code).to.equal('not_signed_in');
    }
  });

  it('refuses a login that is 10 minutes old, until it signs in again', async () => {
    const app = await open(OPTIONS);
    const ada = await app.signUp();
    await later(10 * MINUTE, async () => {
      await expectAll(ada, STRICT_PATHS, 'reauthentication_required');
      await app.signIn(ADA, PASSWORD, ada);
      expect(await outcome(ada, '/account/password', { password: NEW_PASSWORD })).to.equal(ADA);
    });
  });

  it('does not make a login more recent by a change', async () => {
    const ada = await (await open()).signUp();
    const change = () => outcome(ada, '/account/password', { password: NEW_PASSWORD });
    expect(await later(9 * MINUTE, change)).to.equal(ADA);
    expect(await later(11 * MINUTE, change)).to.equal('reauthentication_required');
  });

  it('refuses a login that lacks the second factor, which only a recent one may add', async () => {
    const app = await open(OPTIONS);
    const { recoveryCodes } = await app.addTotp(await app.signUp());
    const ada = await app.signIn(ADA, PASSWORD, await trustedBrowser(app, recoveryCodes[0]));
    await expectAll(ada, STRICT_PATHS, 'reauthentication_required');
    const stepUp = () => outcome(ada, '/second-factor', { code: recoveryCodes[1] });
    expect(await later(10 * MINUTE, stepUp)).to.equal('reauthentication_required');
    expect(await stepUp()).to.equal(ADA);
    expect(await stepUp()).to.equal('state_mismatch');
  });

  it('lets an old and weak login change its details and end a login, in silence', async () => {
    const app = await open(OPTIONS);
    const other = await app.signUp();
    const { recoveryCodes } = await app.addTotp(other);
    const ada = await app.signIn(ADA, PASSWORD, await trustedBrowser(app, recoveryCodes[0]));
    const { id } = (await ada.account()).sessions.find(({ current }) => !current);
    const cookies = [...ada.cookies];
    await takeMails(app);
    await later(60 * MINUTE, async () => {
      expect(await outcome(ada, '/account/details', { town: 'Bath' })).to.equal(ADA);
      expect(await other.id()).to.be.a('string');
      expect(await outcome(ada, '/account/sessions/remove', { id })).to.equal(ADA);
    });
    expect([await other.id(), await takeMails(app), [...ada.cookies]]).to.eql([null, [], cookies]);
  });

  it('refuses an impersonator', async () => {
    const app = await open(OPTIONS);
    const id = await (await app.signUp()).id();
    addRoute(app, 'act', (req) => app.accounts.auth.impersonate(req, { id }));
    const admin = await app.signUp(BOB);
    await admin.call('/act');
    await expectAll(admin, [...STRICT_PATHS, ...LAX_PATHS], 'not_allowed');
  });

  it('refuses a post from another site', async () => {
    const ada = await (await open(OPTIONS)).signUp();
    const paths = [...STRICT_PATHS, ...LAX_PATHS, '/sign-out', '/forgot-password', '/work'];
    await expectAll(ada, paths, 'cross_site', { origin: 'https://other.example' });
  });

  it('changes nothing for a GET', async () => {
    const app = await open({ ...OPTIONS, pages: false });
    const ada = await app.signUp();
    for (const path of [...STRICT_PATHS, ...LAX_PATHS, '/sign-out']) {
      expect((await ada.get(`/auth${path}`)).status, path).to.equal(404);
    }
  });
});

describe('accounts: a change is one transaction', () => {
  const open = accountsApps();

  for (const [name, { prepare, endsLogins = false, hasTotp }] of Object.entries(CHANGES)) {
    describe(name, () => {
      async function ready(how) {
        const app = await open(OPTIONS, how);
        const ada = await app.signUp();
        const totp = hasTotp && (await app.addTotp(ada));
        const other = await app.signIn();
        if (totp) await other.call('/second-factor', { code: totp.recoveryCodes[0] });
        const post = await prepare(ada, app);
        await takeMails(app);
        app.events.length = 0;
        const changes = () => app.events.flatMap(({ change }) => change ?? []);
        return { app, ada, other, post, changes };
      }

      it(`is mailed, renews the session, and ${endsLogins ? 'ends' : 'keeps'} other logins`, async () => {
        const { app, ada, other, post, changes } = await ready();
        addRoute(app, 'visit', (req, res) => {
          req.session.visits = (req.session.visits ?? 0) + 1;
          res.set('visits', req.session.visits);
        });
        await ada.call('/visit');
        const copy = ada.copy();
        expect((await ada.call(...post)).status).to.equal(200);
        expect((await takeMails(app)).map(({ kind, to }) => [kind, to])).to.eql([['notice', ADA]]);
        expect(changes()).to.eql([name]);
        const { json, headers } = await ada.call('/visit');
        expect([Boolean(json.user), headers.get('visits')]).to.eql([true, '2']);
        expect([await copy.id(), (await other.id()) === null]).to.eql([null, endsLogins]);
        expect((await ada.account()).sessions).to.have.length(endsLogins ? 1 : 2);
      });

      it('does not happen after a sign-out in the middle', async () => {
        const { app, ada, post, changes } = await ready(inCookie());
        const signOut = () => ada.copy().call('/sign-out');
        const reply = await interrupted(() => ada.call(...post), signOut);
        expect([resultOf(reply), await ada.id()]).to.eql(['not_signed_in', null]);
        expect([changes(), await takeMails(app)]).to.eql([[], []]);
      });

      it('does not happen after a copy of the cookie has set a new password', async () => {
        const { ada, post, changes } = await ready(inCookie());
        const change = () => ada.copy().call('/account/password', { password: 'a third password' });
        const reply = await interrupted(() => ada.call(...post), change);
        expect([resultOf(reply), await ada.id()]).to.eql(['not_signed_in', null]);
        expect(changes()).to.eql(['password']);
      });

      if (name === 'recovery_codes') return; // Each post asks for a new set.
      it('happens once if it is posted twice at once', async () => {
        const { ada, post, changes } = await ready(inCookie());
        const replies = await Promise.all([ada.call(...post), ada.copy().call(...post)]);
        expect(replies.filter(({ status }) => status === 200)).to.have.length(1);
        expect(changes()).to.eql([name]);
      });
    });
  }

  it('gives no error and no login if the login ends just after the change', async () => {
    const hooks = [];
    const app = await open({ mayEnter: async () => (await hooks.pop()?.(), true) });
    const ada = await app.signUp();
    const id = await ada.id();
    hooks.push(() => app.accounts.revokeSessions(id));
    const { status, json } = await ada.call('/account/password', { password: NEW_PASSWORD });
    expect([status, json.user, await ada.id()]).to.eql([200, null, null]);
    expect(await (await app.signIn(ADA, NEW_PASSWORD)).id()).to.equal(id);
  });

  it("never lets a device replace one of the account's passkeys, or take another's ID", async () => {
    const app = await open(PASSKEYS);
    const [ada, bob] = [await app.signUp(), await app.signUp(BOB)];
    const [{ id }] = (await addPasskey(ada)).keys;
    for (const client of [ada, bob]) {
      const options = (await client.call('/account/passkeys/options')).json;
      const credential = new Authenticator(PASSKEYS.passkeys.origins[0]).register(options, { id });
      expect(await outcome(client, '/account/passkeys', { credential })).to.equal('token_invalid');
    }
  });

  it('cancels the old recovery codes, and has none without an authenticator app', async () => {
    const app = await open();
    const ada = await app.signUp();
    expect(await outcome(ada, '/account/recovery-codes')).to.equal('state_mismatch');
    expect(await outcome(ada, '/account/totp/remove')).to.equal('not_found');
    const [code] = (await app.addTotp(ada)).recoveryCodes;
    const [next] = (await ada.call('/account/recovery-codes')).json.recoveryCodes;
    const clients = [await app.signIn(), await app.signIn()];
    expect(await outcome(clients[0], '/second-factor', { code })).to.equal('code_rejected');
    const posts = clients.map((it) => it.call('/second-factor', { code: next }));
    expect(await atOnce(...posts)).to.eql([ADA, 'code_rejected']);
    expect((await ada.account()).recoveryCodesLeft).to.equal(9);
  });

  it('deletes an account with a notice, but not after a sign-out in the middle', async () => {
    const app = await open();
    const ada = await app.signUp();
    const signOut = () => ada.copy().call('/sign-out');
    const reply = await interrupted(() => ada.call('/account/remove'), signOut, 'remove');
    expect(resultOf(reply)).to.equal('not_signed_in');
    const clients = [await app.signIn(), await app.signIn()];
    await takeMails(app);
    const posts = clients.map((it) => it.call('/account/remove'));
    expect(await atOnce(...posts)).to.eql([200, 'not_signed_in']);
    expect((await takeMails(app)).map(({ kind }) => kind)).to.eql(['notice']);
    expect(await app.accounts.list()).to.eql([]);
  });
});
