import { expect } from 'chai';
import { codeOf } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';
import { CLIENT, startSite, withParams } from '../support/stand-in.js';

describe("whose fault a provider's refusal is", () => {
  const closing = closingAfterEach();
  let site;
  const open = async (options) => (site = closing(await startSite({ options })));
  beforeEach(() => open());

  async function callBackWith(params) {
    const ada = site.app.visitor();
    return ada.get(withParams(await site.begin(ada), { code: undefined, ...params }));
  }
  function answerWith(status, body) {
    site.provider.on.token = (_req, res) => res.status(status).json(body);
    return site.signIn();
  }

  it("is the operator's when a callback blames the app", async () => {
    for (const error of [
      'invalid_client',
      'unauthorized_client',
      'INVALID_SCOPE',
      'invalid_resource',
    ]) {
      const reply = await callBackWith({ error, error_description: 'AADSTS650053: See <b>this' });
      expect(reply.json.error).to.include({ code: 'misconfigured' });
      expect(reply.json.error.message)
        .to.include(`(${error}, AADSTS650053)`)
        .and.not.include('<b>');
    }
  });

  it('is not, when anyone could have sent the link', async () => {
    expect(codeOf(await callBackWith({ error: 'invalid_client', state: undefined }))).to.equal(
      'access_denied',
    );
    expect(site.app.errors).to.eql([]);
  });

  it("is the operator's when a token reply blames the app, whatever its status", async () => {
    for (const error of ['bad_client_secret', 'invalid_client_id', 'bad_redirect_uri']) {
      const { json } = await answerWith(200, { ok: false, error });
      expect(json.error.code).to.equal('misconfigured');
      expect(json.error.message).to.include(`(${error})`);
    }
    expect(codeOf(await answerWith(200, { ok: false, error: 'invalid_code' }))).to.equal(
      'code_rejected',
    );
  });

  it("comes with the provider's own number, but never with the rest of its description", async () => {
    const error_description = `AADSTS7000215: ${CLIENT.clientSecret} is wrong.`;
    const { message } = (await answerWith(401, { error: 'invalid_client', error_description })).json
      .error;
    expect(message).to.include('(invalid_client, AADSTS7000215)').and.not.include('wrong');

    await open({ clientSecret: 'SECRET12345' });
    const echo = await answerWith(401, {
      error: 'invalid_client',
      error_description: 'SECRET12345: no',
    });
    expect(echo.text).not.to.include('SECRET12345');
  });

  it("is nobody's when the provider's page was left open too long", async () => {
    const stale = { error: 'temporarily_unavailable', error_description: 'authentication_expired' };
    const { status, json } = await callBackWith(stale);
    expect([status, json.failure.code]).to.eql([401, 'state_mismatch']);
    expect(json.failure.message).to.include('start again');
  });

  it("is the grant's when Gitea calls a dead code or token an unauthorized client", async () => {
    for (const [error_description, code] of [
      ['client is not authorized', 'code_rejected'],
      ['failed PKCE code challenge', 'code_rejected'],
      ['token was already used', 'code_rejected'],
      ['unable to parse refresh token', 'code_rejected'],
      ['invalid client secret', 'misconfigured'],
      ['unexpected redirect URI', 'misconfigured'],
    ]) {
      const reply = await answerWith(400, { error: 'unauthorized_client', error_description });
      expect(codeOf(reply), error_description).to.equal(code);
    }
  });

  it("is the grant's after an empty 400, but not after a proxy's page", async () => {
    const refresh = () => site.strategy.client.refresh('old').catch(({ code }) => code);
    site.provider.on.token = (_req, res) => res.status(400).end();
    expect(await refresh()).to.equal('code_rejected');
    site.provider.on.token = (_req, res) => res.status(400).send('<h1>Bad Request</h1>');
    expect(await refresh()).to.equal('provider_error');
  });

  it("may be the app's credentials after a 403 with no reason, and the error says so", async () => {
    site.provider.on.token = (_req, res) => res.status(403).end();
    const { error } = (await site.signIn()).json;
    expect(error.code).to.equal('provider_error');
    expect(error.message).to.include('assertionAudience');
  });
});

describe('a very long access token', () => {
  const closing = closingAfterEach();

  it('signs in, also where userinfo cannot take it in a header', async () => {
    const access_token = 'a'.repeat(70_000);
    for (const profile of [false, true]) {
      const site = closing(await startSite({ options: { profile, tokens: true } }));
      site.provider.on.token = async (req, res) =>
        res.json({ ...(await site.provider.tokensFor(req)), access_token });
      expect(codeOf(await site.signIn())).to.equal(undefined);
      expect(site.app.identities[0].tokens.accessToken).to.equal(access_token);
    }
  });

  it('does not raise the limit on a code, which the visitor brings', async () => {
    const { strategy, provider } = closing(await startSite());
    const { attempt } = await strategy.client.start();
    const callback = { state: attempt.state, code: 'a'.repeat(16_385) };
    expect((await strategy.client.finish(attempt, callback).catch((it) => it)).code).to.equal(
      'code_rejected',
    );
    expect(provider.count('token')).to.equal(0);
  });
});
