import { expect } from 'chai';
import { later } from '../../support/clock.js';
import { ADA, BOB, PASSWORD, totpCode } from '../app.js';
import {
  authorizePath,
  codeFor,
  decide,
  keyFor,
  MINUTE,
  PHONE_URI,
  REDIRECT_URI,
  bearer,
  sentBack,
  targetOf,
  tokenApps,
} from './support.js';

describe('accounts: /authorize', () => {
  const start = tokenApps();
  async function open(options) {
    const app = await start(options);
    return { app, ada: await app.signUp(ADA, {}, app.browser()), iss: `${app.url}/auth` };
  }

  for (const pages of [undefined, false]) {
    it(`asks for consent every time, with pages: ${pages}`, async () => {
      const { app, ada } = await open({ pages });
      await app.tokensFor(ada);
      const { status, text, headers } = await ada.get(
        authorizePath({ prompt: 'none', decision: 'allow' }),
      );
      expect(status).to.equal(200);
      for (const it of ['Notes for the terminal', ADA, 'Read your notes'])
        expect(text).to.contain(it);
      expect(text).not.to.contain('Change your notes');
      expect(headers.get('x-frame-options')).to.equal('DENY');
    });
  }

  it('sends back the code, the state and the issuer, and keeps the query of the URI', async () => {
    const { ada, iss } = await open();
    const fields = {
      client_id: 'phone',
      redirect_uri: 'https://notes.example/app?v=2',
      state: '"><&\n',
    };
    const { code, ...rest } = sentBack(await decide(ada, fields));
    expect(code).to.be.a('string');
    expect(rest).to.eql({ v: '2', state: fields.state, iss });
    expect(sentBack(await decide(ada, { state: '' }))).to.have.keys('code', 'iss');
  });

  it('gives a code only for the button "allow"', async () => {
    const { ada, iss } = await open();
    for (const decision of ['deny', '', 'true']) {
      const fields = sentBack(await decide(ada, {}, decision));
      expect(fields)
        .to.include({ error: 'access_denied', state: 'xyz', iss })
        .and.not.have.property('code');
    }
  });

  it('never sends the browser to an address that is not listed for that app', async () => {
    const { ada } = await open();
    const uris = [
      undefined,
      PHONE_URI,
      [REDIRECT_URI, REDIRECT_URI],
      ...['/', '/../x', '?a=1', '#a', 'x'].map((end) => REDIRECT_URI + end),
      ...[
        'localhost:1',
        '127.0.0.2',
        '127.0.0.1.example',
        '127.0.0.1:1@other.example',
        '127.0.0.1:99999',
        '127.0.0.1:',
      ].map((host) => `http://${host}/callback`),
      'https://127.0.0.1/callback',
      'HTTP://127.0.0.1/callback',
    ];
    const requests = [
      ...uris.map((uri) => ({ redirect_uri: uri })),
      ...[undefined, 'other', 'constructor', ['cli', 'cli']].map((id) => ({ client_id: id })),
      { client_id: 'phone', redirect_uri: 'https://notes.example:8443/app?v=2' },
    ];
    for (const fields of requests) {
      for (const reply of [await ada.get(authorizePath(fields)), await decide(ada, fields)]) {
        expect([reply.status, targetOf(reply)], JSON.stringify(fields)).to.eql([400, undefined]);
        expect(reply.text).to.contain('is not known to Notes');
      }
    }
  });

  it('takes any port on a loopback address', async () => {
    const redirectURIs = ['http://127.0.0.1:8000/a', 'http://[::1]/b'];
    const { ada } = await open({ apps: { cli: { name: 'CLI', redirectURIs } } });
    for (const uri of ['http://127.0.0.1/a', 'http://127.0.0.1:65535/a', 'http://[::1]:1/b']) {
      expect(targetOf(await decide(ada, { redirect_uri: uri }))).to.contain(`${uri}?code=`);
    }
  });

  it('tells the app what is wrong with its request', async () => {
    const { ada, iss } = await open();
    const faults = [
      ['unsupported_response_type', { response_type: 'token' }],
      ['invalid_request', { response_type: undefined }],
      ['invalid_request', { code_challenge: undefined }],
      ['invalid_request', { code_challenge: 'short' }],
      ['invalid_request', { code_challenge_method: undefined }],
      ['invalid_request', { code_challenge_method: 'plain' }],
      ['invalid_request', { scope: ['notes:read', 'notes:write'] }],
      ['invalid_request', { state: ['a', 'b'] }],
      ['invalid_request', { padding: 'x'.repeat(2000) }],
      ['invalid_scope', { scope: undefined }],
      ['invalid_scope', { scope: 'notes:read admin' }],
    ];
    for (const [error, fields] of faults) {
      for (const reply of [await ada.get(authorizePath(fields)), await decide(ada, fields)]) {
        expect(sentBack(reply), JSON.stringify(fields))
          .to.include({ error, iss })
          .and.not.have.property('code');
      }
    }
  });

  it("refuses another site's form, and a form that was drawn for another user", async () => {
    const { ada } = await open();
    const post = (form, headers) =>
      ada.post(authorizePath(), { form: { decision: 'allow', ...form }, headers });
    for (const reply of [
      await post({}, { 'sec-fetch-site': 'cross-site' }),
      await post({ user: 'other' }),
    ]) {
      expect([reply.status, targetOf(reply)]).to.eql([403, undefined]);
    }
  });

  it('sends a visitor to sign in, and back to the same request', async () => {
    const { app } = await open({ pages: false, loginURL: '/login' });
    const browser = app.browser();
    const reply = await browser.get(authorizePath());
    expect(reply.location).to.contain(`${app.url}/login?`);
    const form = { username: ADA, password: PASSWORD, returnTo: sentBack(reply).returnTo };
    expect((await browser.post('/auth/sign-in', { form })).location).to.equal(
      authorizePath().replaceAll('+', '%20'),
    );
  });

  describe('gives no code, and /account/api-keys no key,', () => {
    async function expectNothingFor(app, client, code) {
      expect((await client.get(authorizePath())).status).not.to.equal(200);
      expect(await codeFor(client)).to.equal(undefined);
      const { json } = await client.call('/account/api-keys', { name: 'CI', scopes: 'notes:read' });
      expect(json.code).to.equal(code);
      expect(app.errors).to.eql([]);
    }

    it('to a sign-in that waits for its second factor', async () => {
      const { app, ada } = await open();
      const { key } = await app.addTotp(ada);
      const pending = await app.signIn();
      await expectNothingFor(app, pending, 'not_signed_in');
      await pending.call('/second-factor', { code: totpCode(key) });
      expect(await codeFor(pending)).to.be.a('string');
    });

    it('to a trusted browser that has not given its second factor', async () => {
      const { app, ada } = await open();
      const { key } = await app.addTotp(ada);
      const trusted = await app.signIn();
      await trusted.call('/second-factor', { code: totpCode(key), trust: true });
      await trusted.call('/sign-out');
      expect(await (await app.signIn(ADA, PASSWORD, trusted)).id()).to.be.a('string');
      await expectNothingFor(app, trusted, 'reauthentication_required');
    });

    it('to an impersonator', async () => {
      const { app, ada } = await open();
      const id = await ada.id();
      app.router.post('/act', (req, res) =>
        app.accounts.auth.impersonate(req, { id }).then(() => res.end()),
      );
      const bob = await app.signUp(BOB);
      await bob.post('/act');
      expect(await bob.id()).to.equal(id);
      await expectNothingFor(app, bob, 'not_allowed');
    });

    it('to an old login', async () => {
      const { app, ada } = await open();
      await later(11 * MINUTE, () => expectNothingFor(app, ada, 'reauthentication_required'));
    });

    it('to another token, even if the app accepts it before these routes', async () => {
      const { app, ada } = await open();
      const tokens = [await keyFor(ada), (await app.tokensFor(ada)).access_token];
      app.router.use(app.passport.authenticate('token', { scope: [] }));
      for (const it of tokens)
        await expectNothingFor(app, app.client(bearer(it).headers), 'not_signed_in');
    });
  });
});
