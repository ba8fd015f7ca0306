// Takes every route through a success and its failures, and holds each reply against openapi.json.
import { expect } from 'chai';
import { Authenticator } from '../../support/authenticator.js';
import { accountsApps, ADA, BOB, Client, NEW_PASSWORD, PASSWORD } from '../app.js';
import { resultOf, totpCode } from '../app.js';
import * as tokens from '../tokens/support.js';
import { faultsInFields, faultsInReply, OPENAPI, OPERATIONS } from './openapi.js';
import { PROVIDER, routeOf } from './openapi.js';

const ORIGIN = 'https://notes.example';
const OPTIONS = {
  ...tokens.OPTIONS,
  pages: false,
  emailCodes: true,
  passkeys: { origins: [ORIGIN] },
  providers: [{ name: PROVIDER, trustEmail: true }],
  fields: [{ name: 'team', label: 'Team' }],
};
const isRoute = (route) => route in OPERATIONS;
const POSTS = Object.keys(OPERATIONS)
  .filter((route) => route.startsWith('POST ') && !route.includes('{'))
  .filter((route) => !OPERATIONS[route].tags.includes('Apps'))
  .map((route) => route.slice('POST '.length));

describe('the replies of the routes fit openapi.json', () => {
  const openApp = accountsApps();
  const [succeeded, codes] = [new Set(), new Set()];

  class CheckedClient extends Client {
    async request(path, init = {}) {
      const reply = await super.request(path, init);
      const route = routeOf(init.method ?? 'GET', path);
      if (!isRoute(route)) return reply;
      expect(faultsInReply(route, reply), `${route}: ${reply.text}`).to.eql([]);
      codes.add(reply.json?.code);
      if (reply.status >= 400) return reply;
      succeeded.add(route);
      if (init.json) expect(faultsInFields(route, init.json), route).to.eql([]);
      return reply;
    }

    /** Posts, and expects this failure, step or user. */
    async gets(result, path, fields) {
      const reply = await this.call(path, fields);
      expect(resultOf(reply), `${path}: ${reply.text}`).to.equal(result);
      return reply.json;
    }
  }

  async function open(options) {
    const app = await openApp({ ...OPTIONS, ...options });
    return Object.assign(app, { client: (headers) => new CheckedClient(app.url, headers) });
  }

  it('for passwords and mailed codes', async () => {
    const app = await open();
    const [ada, other] = [app.client(), app.client()];
    const carried = { remember: true, returnTo: '/notes' };
    await ada.gets('invalid_field', '/sign-up', { email: ADA, password: 'short' });
    await ada.gets('email_code', '/sign-up', { email: ADA, password: PASSWORD, team: 'A' });
    await ada.gets('email_code', '/email-code/resend');
    await ada.gets('code_rejected', '/email-code', { code: 'wrong' });
    await app.enterCode(ada);
    await ada.gets('wrong_user', '/sign-up', { email: BOB, password: PASSWORD });
    await ada.gets(ADA, '/account/password', { password: NEW_PASSWORD });
    await ada.gets(ADA, '/account/details', { team: 'B' });

    await other.gets('bad_credentials', '/sign-in', { username: ADA, password: PASSWORD });
    await other.gets(ADA, '/sign-in', { username: ADA, password: NEW_PASSWORD, ...carried });
    const { id } = (await ada.account()).sessions.find(({ current }) => !current);
    await ada.gets(ADA, '/account/sessions/remove', { id });
    await ada.gets('not_found', '/account/sessions/remove', { id });
    await ada.gets(200, '/sign-out', { everywhere: true });

    await ada.gets('email_code', '/forgot-password', { email: ADA, ...carried });
    await app.enterCode(ada);
    await ada.gets('invalid_field', '/new-password', { password: 'password' });
    await ada.gets(ADA, '/new-password', { password: PASSWORD });

    await other.gets('email_code', '/email', { email: BOB, ...carried });
    await app.enterCode(other);
    await ada.gets('email_code', '/account/email', { email: BOB });
    expect(resultOf(await app.enterCode(ada))).to.equal('email_taken');
    await ada.gets(200, '/account/remove', { user: (await ada.state()).user.id });
  });

  it('for an authenticator app', async () => {
    const app = await open();
    const owner = await app.signUp();
    await owner.gets('not_found', '/account/totp/remove');
    await owner.gets('state_mismatch', '/account/recovery-codes');
    const { key } = await app.addTotp(owner);
    const ada = await app.signIn();
    await ada.gets('code_rejected', '/second-factor', { code: totpCode(key, 9) });
    await ada.gets(ADA, '/second-factor', { code: totpCode(key), trust: true });
    await ada.gets(200, '/account/recovery-codes');
    await ada.call('/sign-out');
    await app.signIn(ADA, PASSWORD, ada);
    await ada.gets('reauthentication_required', '/account/totp/remove');
    await owner.gets(ADA, '/account/totp/remove');
  });

  it('for passkeys', async () => {
    const app = await open();
    const [ada, other] = [await app.signUp(), app.client()];
    const device = new Authenticator(ORIGIN);
    const { id, rawId, type, response } = device.register(
      await ada.gets(200, '/account/passkeys/options'),
    );
    await ada.gets(ADA, '/account/passkeys', { credential: { id, rawId, type, response } });
    await ada.gets(200, '/account/passkeys/options');
    const signed = async () => ({
      credential: device.sign(await other.gets(200, '/passkey/options')),
    });
    await other.gets(ADA, '/passkey', await signed());
    expect((await ada.account()).passkeys).to.have.length(1);
    await ada.gets(ADA, '/account/passkeys/remove', { id });
    await ada.gets('not_found', '/account/passkeys/remove', { id });
    await other.gets('token_invalid', '/passkey', await signed());
  });

  it('for providers', async () => {
    const app = await open({ fields: [{ name: 'team', label: 'Team', required: true }] });
    const [owner, ada] = [await app.signUp(ADA, { team: 'A' }), app.client()];
    await app.viaProvider(ada, { email: ADA });
    expect((await ada.state()).step).to.equal('link');
    await ada.gets('details', '/link/skip');
    await ada.gets(200, '/details', { team: 'B' });
    await ada.gets('last_way_in', '/account/identities/remove', {
      id: (await ada.account()).identities[0].id,
    });

    const link = (sub) =>
      app.viaProvider(owner, {
        sub,
        start: owner.call('/account/identities', { provider: PROVIDER }),
      });
    expect(resultOf(await link('u-1'))).to.equal('linked_elsewhere');
    await link('u-2');
    await owner.gets(ADA, '/account/identities/remove', {
      id: (await owner.account()).identities[0].id,
    });
  });

  it("for a provider's forms and refusals", async () => {
    const app = await open();
    const ada = app.client();
    const callback = async (change) => {
      const { location } = await ada.post(`/auth/${PROVIDER}`, { form: { returnTo: '/notes' } });
      const { searchParams } = new URL(app.standIns[PROVIDER].approve(location));
      const form = { ...Object.fromEntries(searchParams), ...change };
      return resultOf(await ada.post(`/auth/${PROVIDER}/callback`, { form }));
    };
    expect(await callback({ error: 'access_denied' })).to.equal('access_denied');
    expect(await callback({ iss: 'https://other.example' })).to.equal('issuer_mismatch');
    const start = ada.get(`/auth/${PROVIDER}`);
    expect(resultOf(await app.viaProvider(app.client(), { start }))).to.equal('session_lost');
    expect(await callback({})).to.equal(303);
  });

  it('for API keys and apps', async () => {
    const app = await open();
    const ada = await app.signUp();
    const { id } = await ada.gets(200, '/account/api-keys', { name: 'CI', scopes: ['notes:read'] });
    expect((await ada.account()).apiKeys).to.have.length(1);
    await ada.gets(ADA, '/account/api-keys/remove', { id });
    await ada.gets('not_found', '/account/api-keys/remove', { id });

    const { tokensFor, refresh, revoke } = tokens.callsTo(app.client);
    await ada.get(tokens.authorizePath());
    await ada.get(tokens.authorizePath({ client_id: 'unknown' }));
    await app.client().get(tokens.authorizePath());
    const { refresh_token: token } = await tokensFor(ada);
    await revoke(token);
    expect((await refresh(token)).json.error).to.equal('invalid_grant');
  });

  it('under usernames, with integer IDs', async () => {
    const users = { find: (id) => ({ id }), create: () => 7, remove() {} };
    const app = await open({ usernames: true, users });
    const [ada, other] = [app.client(), app.client()];
    await ada.gets('ada', '/sign-up', { username: 'ada', password: PASSWORD });
    expect((await ada.account()).id).to.equal(7);
    await other.gets('username_taken', '/sign-up', { username: 'Ada', password: PASSWORD });
    await app.accounts.block(7);
    await other.gets('not_allowed', '/sign-in', { username: 'ada', password: PASSWORD });
  });

  it('after too many attempts', async () => {
    const guesser = (await open()).client();
    const guess = { username: ADA, password: PASSWORD };
    for (let count = 0; count < 10; count++) await guesser.call('/sign-in', guess);
    expect((await guesser.gets('throttled', '/sign-in', guess)).retryAfter).to.be.above(0);
  });

  it('for bad requests to each route', async () => {
    const app = await open();
    const stranger = app.client();
    expect((await stranger.account()).code).to.equal('not_signed_in');
    for (const path of POSTS) {
      const statusOf = async (init) => (await stranger.post(`/auth${path}`, init)).status;
      await stranger.call(path);
      expect(
        [
          await statusOf({ json: [] }),
          await statusOf({ json: {}, headers: { origin: 'https://other.example' } }),
          await statusOf({ json: { padding: 'x'.repeat(110_000) } }),
          await statusOf({ body: 'text' }),
        ],
        path,
      ).to.eql([400, 403, 413, 415]);
    }
  });

  it('for a signed-in user who sends no fields', async () => {
    const ada = await (await open()).signUp();
    for (const path of POSTS.filter((it) => !['/sign-out', '/account/remove'].includes(it))) {
      const { status } = await ada.call(path);
      const isRequired = OPERATIONS[`POST ${path}`].requestBody?.required;
      if (isRequired) expect(status, path).to.be.within(400, 499);
      else expect(status, path).not.to.equal(400);
    }
  });

  it('and the tests above have seen each route succeed, and each code', function () {
    if (this.test.parent.tests.some((it) => it !== this.test && !it.state)) this.skip();
    expect([...succeeded]).to.have.members(Object.keys(OPERATIONS));
    const described = Object.values(OPENAPI.components.responses).flatMap(
      ({ content }) => content?.['application/json']?.schema.properties?.code?.enum ?? [],
    );
    // It takes a flood of passwords to make the server busy.
    expect(described.filter((code) => !codes.has(code))).to.eql(['busy']);
  });
});
