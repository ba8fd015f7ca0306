import { expect } from 'chai';
import express from 'express';
import { later } from '../../support/clock.js';
import { closingAfterEach, serve, Visitor } from '../../support/http.js';
import { ADA, SECRET } from '../app.js';
import {
  callsTo,
  challengeOf,
  codeFor,
  DAY,
  HOUR,
  keyFor,
  MINUTE,
  OPTIONS,
  SECOND,
  tokenApps,
} from './support.js';

const errorOf = ({ status, json }) => `${status} ${json.error}`;
const INVALID_GRANT = '400 invalid_grant';
const BOTH = { scope: 'notes:read notes:write' };

describe("accounts: an app's login", () => {
  const start = tokenApps();
  const closing = closingAfterEach();
  async function open(options, how) {
    const app = await start(options, how);
    const ada = await app.signUp();
    return { app, ada, tokens: await app.tokensFor(ada) };
  }

  describe('exchanging a code', () => {
    it('gives tokens that no cache keeps, and a session with the name of the app', async () => {
      const { app, ada } = await open();
      const { json, headers } = await app.exchange(await codeFor(ada, BOTH));
      expect(json).to.include({ token_type: 'Bearer', expires_in: 3600, ...BOTH });
      expect([headers.get('cache-control'), headers.get('pragma')]).to.eql([
        'no-store',
        'no-cache',
      ]);
      expect(app.events.at(-1)).to.include({ type: 'signed_in', strategy: 'token' });

      const { id, device } = (await ada.account()).sessions.at(-1);
      expect(device).to.equal('Notes for the terminal');
      await ada.call('/account/sessions/remove', { id });
      expect(await app.use(json.access_token)).to.equal(401);
      expect(errorOf(await app.refresh(json.refresh_token))).to.equal(INVALID_GRANT);
    });

    it('needs the same app, the same address and the verifier', async () => {
      const { app, ada, tokens } = await open();
      const code = await codeFor(ada);
      for (const [error, fields] of [
        [INVALID_GRANT, { client_id: 'phone' }],
        [INVALID_GRANT, { redirect_uri: 'http://127.0.0.1:1/callback' }],
        [INVALID_GRANT, { code_verifier: 'x'.repeat(43) }],
        [INVALID_GRANT, { code: tokens.refresh_token }],
        ['400 invalid_request', { code_verifier: undefined }],
        ['400 invalid_request', { redirect_uri: '' }],
        ['400 invalid_request', { code: [code, code] }],
        ['400 invalid_request', { grant_type: undefined }],
        ['400 invalid_client', { client_id: undefined }],
        ['400 invalid_client', { client_id: '__proto__' }],
        ['400 unsupported_grant_type', { grant_type: 'password' }],
      ]) {
        expect(errorOf(await app.exchange(code, fields)), JSON.stringify(fields)).to.equal(error);
      }
      expect((await app.exchange(code)).status).to.equal(200);
    });

    it('refuses a verifier that is short enough to guess', async () => {
      const { app, ada } = await open();
      const code = await codeFor(ada, { code_challenge: challengeOf('short') });
      expect(errorOf(await app.exchange(code, { code_verifier: 'short' }))).to.equal(INVALID_GRANT);
    });

    it('works for a minute', async () => {
      const { app, ada } = await open();
      const [first, second] = [await codeFor(ada), await codeFor(ada)];
      expect((await later(50 * SECOND, () => app.exchange(first))).status).to.equal(200);
      expect(errorOf(await later(MINUTE, () => app.exchange(second)))).to.equal(INVALID_GRANT);
    });

    it('revokes what a code gave at its second use, unless that lacks the verifier', async () => {
      const { app, ada, tokens: other } = await open();
      const code = await codeFor(ada);
      const { json } = await app.exchange(code);
      await app.exchange(code, { code_verifier: 'x'.repeat(43) });
      expect(await app.use(json.access_token)).to.equal(200);
      expect(errorOf(await later(5 * MINUTE, () => app.exchange(code)))).to.equal(INVALID_GRANT);
      expect(app.events.at(-1)).to.include({
        type: 'failed',
        code: 'token_invalid',
        userId: await ada.id(),
      });
      expect([await app.use(json.access_token), await app.use(other.access_token)]).to.eql([
        401, 200,
      ]);
    });

    it('takes the client ID from Basic authentication too', async () => {
      const { app, ada } = await open();
      const as = async (user) =>
        app.exchange(
          await codeFor(ada),
          { client_id: undefined },
          { headers: { authorization: `Basic ${btoa(user)}` } },
        );
      expect((await as('cli:')).status).to.equal(200);
      const refused = await as('other:secret');
      expect(errorOf(refused)).to.equal('401 invalid_client');
      expect(refused.headers.get('www-authenticate')).to.match(/^Basic/);
    });
  });

  describe('refreshing', () => {
    it('repeats its answer for 30 seconds, even after the next refresh', async () => {
      const { app, tokens } = await open();
      const { expires_in: _seconds, ...second } = (await app.refresh(tokens.refresh_token)).json;
      const third = (await app.refresh(second.refresh_token)).json;
      expect((await later(25 * SECOND, () => app.refresh(tokens.refresh_token))).json).to.include(
        second,
      );
      expect((await later(HOUR, () => app.refresh(third.refresh_token))).status).to.equal(200);
    });

    it('ends that login, and no other, if any older token comes later', async () => {
      const { app, ada, tokens } = await open();
      const other = await app.tokensFor(ada);
      const second = (await app.refresh(tokens.refresh_token)).json;
      await later(31 * SECOND, async () => {
        const third = (await app.refresh(second.refresh_token)).json;
        expect(errorOf(await app.refresh(tokens.refresh_token))).to.equal(INVALID_GRANT);
        expect(errorOf(await app.refresh(third.refresh_token))).to.equal(INVALID_GRANT);
        expect([await app.use(third.access_token), await app.use(other.access_token)]).to.eql([
          401, 200,
        ]);
      });
      expect(await ada.id()).to.be.a('string');
    });

    it('does not take a damaged token for a replay', async () => {
      const { app, tokens } = await open();
      expect(errorOf(await app.refresh(tokens.refresh_token.slice(0, -1)))).to.equal(INVALID_GRANT);
      expect((await app.refresh(tokens.refresh_token)).status).to.equal(200);
    });

    it('gives a successor that depends on the secret, and repeats it under a new one', async () => {
      const { app, tokens } = await open();
      const { database } = app;
      const { refresh_token } = (await app.refresh(tokens.refresh_token)).json;
      const rotated = await start({ database, secret: ['x'.repeat(32), SECRET] });
      expect((await rotated.refresh(tokens.refresh_token)).json).to.include({ refresh_token });
      const stranger = await start({ database, secret: 'x'.repeat(32) });
      expect(errorOf(await stranger.refresh(tokens.refresh_token))).to.equal(INVALID_GRANT);
    });

    it('lasts for 60 days from each use, whatever "lifetime" says', async () => {
      const { app, tokens } = await open({ lifetime: 3600 });
      const second = (await later(59 * DAY, () => app.refresh(tokens.refresh_token))).json;
      const third = (await later(118 * DAY, () => app.refresh(second.refresh_token))).json;
      expect(errorOf(await later(178 * DAY, () => app.refresh(third.refresh_token)))).to.equal(
        INVALID_GRANT,
      );
    });

    it('gives fewer scopes if asked, and never more', async () => {
      const { app, ada, tokens } = await open();
      expect(errorOf(await app.refresh(tokens.refresh_token, BOTH))).to.equal('400 invalid_scope');
      const wide = await app.tokensFor(ada, BOTH);
      const narrow = (await app.refresh(wide.refresh_token, { scope: 'notes:read' })).json;
      expect(await app.use(narrow.access_token, '/api/write')).to.equal(403);
      expect((await app.refresh(narrow.refresh_token)).json).to.include(BOTH);
    });

    it('refuses another app, and one that has left the options', async () => {
      const { app, tokens } = await open();
      const token = tokens.refresh_token;
      expect(errorOf(await app.refresh(token, { client_id: 'phone' }))).to.equal(INVALID_GRANT);
      const without = await start({ database: app.database, apps: { phone: OPTIONS.apps.phone } });
      expect(errorOf(await without.refresh(token, { client_id: undefined }))).to.equal(
        INVALID_GRANT,
      );
      expect((await app.refresh(token, { client_id: undefined })).status).to.equal(200);
    });

    it('asks mayEnter each time, and loses nothing if that refuses or fails', async () => {
      let answer = () => true;
      const asked = [];
      const mayEnter = (user, { strategy }) => (asked.push([user.email, strategy]), answer());
      const { app, ada, tokens } = await open({ mayEnter });
      const code = await codeFor(ada);
      answer = () => false;
      expect(errorOf(await app.exchange(code))).to.equal(INVALID_GRANT);
      expect(errorOf(await app.refresh(tokens.refresh_token))).to.equal(INVALID_GRANT);
      expect(asked.at(-1)).to.eql([ADA, 'token']);
      answer = () => Promise.reject(new Error('No answer'));
      expect((await app.refresh(tokens.refresh_token)).status).to.equal(500);
      answer = () => true;
      expect((await later(HOUR, () => app.refresh(tokens.refresh_token))).status).to.equal(200);
    });

    it("refuses a user whom the app's own table has lost", async () => {
      const rows = new Map([[7, { id: 7 }]]);
      const { app, tokens } = await open({
        users: { find: (id) => rows.get(id), create: () => 7, remove() {} },
      });
      rows.clear();
      expect(errorOf(await app.refresh(tokens.refresh_token))).to.equal(INVALID_GRANT);
    });
  });

  describe('revoking', () => {
    it('ends the login for a refresh token, even a replaced one, whatever the hint says', async () => {
      const { app, tokens } = await open();
      const next = (await app.refresh(tokens.refresh_token)).json;
      expect(
        (await app.revoke(tokens.refresh_token, { token_type_hint: 'access_token' })).status,
      ).to.equal(200);
      expect(app.events.at(-1)).to.include({ type: 'signed_out', strategy: 'token' });
      for (const { access_token, refresh_token } of [tokens, next]) {
        expect(await app.use(access_token)).to.equal(401);
        expect(errorOf(await app.refresh(refresh_token))).to.equal(INVALID_GRANT);
      }
    });

    it('ends only that token for an access token', async () => {
      const { app, tokens } = await open();
      await app.revoke(tokens.access_token);
      expect(await app.use(tokens.access_token)).to.equal(401);
      expect((await app.refresh(tokens.refresh_token)).status).to.equal(200);
    });

    it("accepts an unknown token, and refuses another app's and an API key", async () => {
      const { app, ada, tokens } = await open();
      expect((await app.revoke('unknown')).status).to.equal(200);
      expect(errorOf(await app.revoke(undefined))).to.equal('400 invalid_request');
      expect(errorOf(await app.revoke(await keyFor(ada)))).to.equal('400 unsupported_token_type');
      for (const token of [tokens.access_token, tokens.refresh_token]) {
        expect(errorOf(await app.revoke(token, { client_id: 'phone' }))).to.equal(INVALID_GRANT);
      }
      expect(await app.use(tokens.access_token)).to.equal(200);
    });
  });

  describe('the endpoints', () => {
    it('allow any origin, never with cookies', async () => {
      const origin = 'https://front.example';
      const { ada } = await open({ frontEnd: origin });
      for (const [method, path, status] of [
        ['OPTIONS', '/auth/token', 204],
        ['POST', '/auth/token', 400],
        ['POST', '/auth/revoke', 400],
        ['GET', '/auth/token', 405],
        ['GET', '/.well-known/oauth-authorization-server/auth', 200],
      ]) {
        const reply = await ada.request(path, {
          method,
          headers: { origin, 'sec-fetch-site': 'cross-site' },
        });
        const headers = [
          'access-control-allow-origin',
          'access-control-allow-credentials',
          'set-cookie',
        ];
        expect([reply.status, ...headers.map((it) => reply.headers.get(it))]).to.eql([
          status,
          '*',
          null,
          null,
        ]);
      }
    });

    it('work without a session, and behind the parsers of the app', async () => {
      const { app, ada } = await open();
      const parser = express.urlencoded({ extended: true });
      const { url } = closing(await serve(express().use(parser, app.accounts.router)));
      const bare = callsTo(() => new Visitor(url));
      const { refresh_token } = (await bare.exchange(await codeFor(ada))).json;
      const next = (await bare.refresh(refresh_token)).json;
      expect(await app.use(next.access_token)).to.equal(200);
      await bare.revoke(next.refresh_token);
      expect(await app.use(next.access_token)).to.equal(401);
    });

    it('refuse a body that is too large or is no form, and ignore the query', async () => {
      const { app, tokens } = await open();
      const query = `grant_type=refresh_token&refresh_token=${tokens.refresh_token}`;
      for (const init of [
        {},
        { body: 'text' },
        { json: [] },
        { form: { code: 'x'.repeat(110_000) } },
      ]) {
        expect(errorOf(await app.client().post(`/auth/token?${query}`, init))).to.equal(
          '400 invalid_request',
        );
      }
    });

    it('describe themselves by baseURL, also if that has no path', async () => {
      const app = await start({ baseURL: 'https://notes.example/' });
      const { json } = await app.client().get('/.well-known/oauth-authorization-server');
      expect(json).to.deep.include({
        issuer: 'https://notes.example',
        token_endpoint: 'https://notes.example/token',
        scopes_supported: ['notes:read', 'notes:write'],
        code_challenge_methods_supported: ['S256'],
        authorization_response_iss_parameter_supported: true,
      });
    });
  });
});
