import { expect } from 'chai';
import { later } from '../support/clock.js';
import { ADA, appOf, basic, CALLBACK, paramsOf, VERIFIER, withMock } from './support.js';

const NO_PKCE = { code_challenge: undefined, code_challenge_method: undefined };

describe('the mock’s grant', () => {
  let mock;
  withMock([ADA], (started) => (mock = started));

  for (const name of ['google', 'github', 'gitlab', 'gitlabConfidential', 'oidc']) {
    describe(`at ${name}`, () => {
      let app;
      before(() => (app = appOf(mock, name)));

      const worded = (standard, own) => own[name.replace('Confidential', '')] ?? standard;
      const badCode = worded('invalid_grant', { github: 'bad_verification_code' });
      const badClient = worded('invalid_client', { github: 'incorrect_client_credentials' });

      function expectRefusal(reply, error) {
        const status = worded(error === 'invalid_client' ? 401 : 400, { github: 200 });
        expect([reply.status, reply.json.error]).to.eql([status, error]);
        expect(reply.json).not.to.have.property('access_token');
      }

      function expectErrorPage(reply, words) {
        expect([reply.status, reply.location]).to.eql([400, undefined]);
        expect(reply.text).to.include(words);
      }

      it('signs a hinted user in at once', async () => {
        const reply = await app.authorize();
        const { code, state, iss } = paramsOf(reply);
        expect(reply.location.split('?')[0]).to.equal(CALLBACK);
        expect(state).to.equal('the state');
        const issuers = {
          google: 'https://accounts.google.com',
          github: `${app.base}/login/oauth`,
          oidc: app.base,
        };
        expect(iss).to.equal(issuers[name]);
        expect(String(await app.idOf((await app.exchange(code)).json))).to.equal('1815');
      });

      it('takes the sign-in page’s form at the authorization URL', async () => {
        expect((await app.http.get(app.url())).text).to.include('Sign in as');
        const reply = await app.http.post(app.url(), { form: { username: ' ada ' } });
        expect(reply.status).to.equal(303);
        const tokens = (await app.exchange(paramsOf(reply).code)).json;
        expect(String(await app.idOf(tokens))).to.equal('1815');
      });

      it('answers Cancel with access_denied', async () => {
        const reply = await app.http.post(app.url(), { form: { username: 'ada', cancel: 1 } });
        expect(paramsOf(reply)).to.include({ error: 'access_denied', state: 'the state' });
        expect(paramsOf(reply)).not.to.have.property('code');
      });

      it('takes a code once', async () => {
        const code = await app.code();
        const replies = await Promise.all([app.exchange(code), app.exchange(code)]);
        expect(replies.map(({ json }) => json.error)).to.have.members([undefined, badCode]);
      });

      it('takes a code for ten minutes', async () => {
        const [one, other] = [await app.code(), await app.code()];
        expect((await later(500_000, () => app.exchange(one))).json).to.have.property(
          'access_token',
        );
        expectRefusal(await later(601_000, () => app.exchange(other)), badCode);
      });

      it('refuses a wrong verifier, and spends the code', async () => {
        const code = await app.code();
        expectRefusal(await app.exchange(code, { code_verifier: `${VERIFIER}x` }), 'invalid_grant');
        expectRefusal(await app.exchange(code), badCode);
      });

      it('refuses a missing verifier', async () => {
        const reply = await app.exchange(await app.code(), { code_verifier: undefined });
        expectRefusal(reply, worded('invalid_grant', { gitlab: 'invalid_request' }));
      });

      it('takes no verifier when there was no challenge', async () => {
        expectRefusal(await app.exchange(await app.code(NO_PKCE)), 'invalid_grant');
        const reply = await app.exchange(await app.code(NO_PKCE), { code_verifier: undefined });
        expect(reply.json).to.have.property('access_token');
      });

      it('refuses another redirect URI', async () => {
        const reply = await app.exchange(await app.code(), { redirect_uri: `${CALLBACK}/` });
        expectRefusal(reply, worded('invalid_grant', { github: 'redirect_uri_mismatch' }));
      });

      it('refuses a wrong secret and an unknown client', async () => {
        expectRefusal(await app.exchange(await app.code(), { client_secret: 'wrong' }), badClient);
        expectRefusal(await app.exchange(await app.code(), { client_id: 'other' }), badClient);
        expectErrorPage(await app.authorize({ client_id: 'other' }), 'invalid_client');
      });

      if (name !== 'gitlab') {
        it('needs the secret, even with PKCE', async () => {
          const reply = await app.exchange(await app.code(), { client_secret: undefined });
          expectRefusal(reply, worded(badClient, { google: 'invalid_request' }));
        });
      }

      if (name !== 'gitlab' && name !== 'github') {
        it('takes the secret by Basic, but not in both ways', async () => {
          const header = basic(mock[name].clientID, mock[name].clientSecret);
          const code = await app.code();
          expectRefusal(await app.exchange(code, {}, header), 'invalid_request');
          const reply = await app.exchange(code, { client_secret: undefined }, header);
          expect(reply.json).to.have.property('access_token');
        });
      }

      if (name !== 'github') {
        it('needs grant_type and redirect_uri', async () => {
          const code = await app.code();
          expectRefusal(await app.exchange(code, { grant_type: undefined }), 'invalid_request');
          expectRefusal(await app.exchange(code, { redirect_uri: undefined }), 'invalid_request');
          expectRefusal(await app.exchange(code, { grant_type: 'x' }), 'unsupported_grant_type');
        });

        it('needs a scope, a response type and a known prompt', async () => {
          expectErrorPage(await app.authorize({ scope: undefined }), 'scope');
          expectErrorPage(await app.authorize({ response_type: 'token' }), 'response_type');
          expectErrorPage(await app.authorize({ prompt: 'none consent' }), 'cannot be combined');
          expectErrorPage(await app.authorize({ prompt: 'please' }), 'prompt must be one of');
        });

        it('answers prompt=none without a hint with login_required', async () => {
          const reply = await app.http.get(app.url({ prompt: 'none' }));
          expect(paramsOf(reply)).to.include({ error: 'login_required', state: 'the state' });
        });
      }

      it('refuses a malformed challenge, a repeated parameter and an overlong name', async () => {
        expectErrorPage(await app.authorize({ code_challenge: 'short' }), 'code_challenge');
        expectErrorPage(await app.authorize({ code_challenge_method: 'S1' }), 'must be S256');
        expectErrorPage(await app.http.get(`${app.url()}&state=again`), 'repeated');
        expectErrorPage(await app.authorize({ as: 'x'.repeat(256) }), 'at most 255');
      });

      it('sends browsers to loopback only', async () => {
        for (const redirect_uri of [
          undefined,
          'https://app.example/',
          'http://localhost.app.example/',
          'http://127.0.0.1.app.example/',
          'http://localhost@app.example/',
          'http://user@localhost/',
          'http://localhost/#fragment',
          'javascript://localhost/%0Aalert(1)',
        ]) {
          expectErrorPage(await app.authorize({ redirect_uri }), 'redirect_uri');
          const cancelled = await app.http.post(app.url({ redirect_uri }), { form: { cancel: 1 } });
          expectErrorPage(cancelled, 'redirect_uri');
        }
        for (const uri of ['https://127.0.0.1:8/a?b=%20', 'http://[::1]/', 'http://a.localhost/']) {
          const { location } = await app.authorize({ redirect_uri: uri });
          expect(location.split(/[?&]code=/)[0]).to.equal(uri);
        }
      });

      it('refuses an unknown access token, and another provider’s', async () => {
        const foreign = await appOf(mock, name === 'github' ? 'gitlab' : 'github').tokens();
        expect((await app.user({ access_token: 'unknown' })).status).to.equal(401);
        expect((await app.user(foreign)).status).to.equal(401);
      });

      const offline = worded(
        {},
        {
          google: { access_type: 'offline', prompt: 'consent' },
          github: { scope: 'offline_access' },
        },
      );

      it('lets an access token expire, and refreshes it', async () => {
        const tokens = await app.tokens(offline);
        await later((tokens.expires_in + 1) * 1000, async () => {
          expect((await app.user(tokens)).status).to.equal(401);
          const fresh = (await app.refresh(tokens.refresh_token)).json;
          expect(String(await app.idOf(fresh))).to.equal('1815');
        });
      });

      if (name !== 'google') {
        it('ends both old tokens at a refresh', async () => {
          const old = await app.tokens(offline);
          const fresh = (await app.refresh(old.refresh_token)).json;
          expect((await app.user(old)).status).to.equal(401);
          const error = worded('invalid_grant', { github: 'bad_refresh_token' });
          expectRefusal(await app.refresh(old.refresh_token), error);
          expect((await app.refresh(fresh.refresh_token)).json).to.have.property('access_token');
        });
      }
    });
  }
});
