import { once } from 'node:events';
import { get } from 'node:http';
import { expect } from 'chai';
import { createLocalJWKSet, decodeJwt, jwtVerify } from 'jose';
import {
  ADA,
  appOf,
  basic,
  CALLBACK,
  fragmentOf,
  paramsOf,
  VERIFIER,
  withMock,
} from './support.js';

const JOINER = { username: 'joiner', teams: Array.from({ length: 130 }, (_, n) => `big/t${n}`) };
const OWNER = { username: 'owner', groups: ['acme'] };
const BLANK = { username: 'blank', name: null, email: null };
const UNVERIFIED = { username: 'unverified', emailVerified: false };

describe('the mock’s dialects', () => {
  let mock, google, github, gitlab, confidential, oidc;
  withMock([ADA, JOINER, OWNER, BLANK, UNVERIFIED], (started) => {
    mock = started;
    const names = ['google', 'github', 'gitlab', 'gitlabConfidential', 'oidc'];
    [google, github, gitlab, confidential, oidc] = names.map((name) => appOf(mock, name));
  });

  const claimsAt = async (app, params) => decodeJwt((await app.tokens(params)).id_token);
  const discover = async (app) =>
    (await app.http.get(`${app.base}/.well-known/openid-configuration`)).json;

  async function verified(token, jwksURL, issuer, audience) {
    const { json, headers } = await google.http.get(jwksURL);
    expect(headers.get('cache-control')).to.match(/max-age=[1-9]/);
    expect(json.keys[0]).to.have.all.keys('kty', 'n', 'e', 'kid', 'alg', 'use');
    const options = { issuer, audience, algorithms: ['RS256'] };
    return (await jwtVerify(token, createLocalJWKSet(json), options)).payload;
  }

  describe('Google', () => {
    const check = (token) =>
      verified(
        token,
        mock.google.endpoints.jwks,
        'https://accounts.google.com',
        mock.google.clientID,
      );

    it('gives only an ID for the scope openid', async () => {
      const claims = await check((await google.tokens({ nonce: 'n' })).id_token);
      expect(claims).to.have.all.keys('iss', 'aud', 'azp', 'sub', 'nonce', 'iat', 'exp');
      expect(claims).to.include({ sub: '1815', nonce: 'n' });
    });

    it('gives the address and domain for email, and the names for profile', async () => {
      const email = await google.tokens({ scope: 'openid email' });
      expect(email.scope).to.equal('https://www.googleapis.com/auth/userinfo.email openid');
      const expected = { sub: '1815', email: ADA.email, email_verified: true, hd: 'acme.example' };
      expect((await google.user(email)).json).to.eql(expected);
      expect(decodeJwt(email.id_token)).to.include(expected);
      expect((await google.user(await google.tokens({ scope: 'profile' }))).json).to.eql({
        sub: '1815',
        name: 'Ada Lovelace',
        given_name: 'Ada',
        family_name: 'Lovelace',
        picture: ADA.avatar,
      });
    });

    it('tells a missing name or address from an unverified one', async () => {
      const scope = 'openid email profile';
      expect(await claimsAt(google, { scope, as: 'blank' })).not.to.have.any.keys('name', 'email');
      expect(await claimsAt(google, { scope, as: 'unverified' })).to.include({
        name: 'unverified',
        email: 'unverified@mail.example',
        email_verified: false,
      });
    });

    it('reads a challenge without a method as plain', async () => {
      const method = { code_challenge_method: undefined };
      expect((await google.tokens(method)).error).to.equal('invalid_grant');
      expect(await google.tokens({ ...method, code_challenge: VERIFIER })).to.have.property(
        'scope',
      );
    });

    it('puts an ID token in the fragment for a page that sends a nonce', async () => {
      const reply = await google.authorize({ response_type: 'id_token', nonce: 'n' });
      expect(paramsOf(reply)).to.eql({});
      expect(fragmentOf(reply).state).to.equal('the state');
      expect(await check(fragmentOf(reply).id_token)).to.include({ sub: '1815', nonce: 'n' });
      expect((await google.authorize({ response_type: 'id_token' })).status).to.equal(400);
      const url = google.url({ response_type: 'id_token', nonce: 'n' });
      const cancelled = await google.http.post(url, { form: { cancel: 1 } });
      expect(fragmentOf(cancelled).error).to.equal('access_denied');
    });

    it('gives a lasting refresh token at the first offline grant, or on fresh consent', async () => {
      const offline = { as: 'traveller', access_type: 'offline', nonce: 'n' };
      expect(await google.tokens({ as: 'traveller' })).not.to.have.property('refresh_token');
      const { refresh_token: token } = await google.tokens(offline);
      expect(await google.tokens(offline)).not.to.have.property('refresh_token');
      expect(await google.tokens({ ...offline, prompt: 'consent' })).to.have.property(
        'refresh_token',
      );
      for (const { json } of [await google.refresh(token), await google.refresh(token)]) {
        expect(json).not.to.have.property('refresh_token');
        expect(await check(json.id_token)).not.to.have.property('nonce');
      }
    });

    it('adds earlier scopes only on request', async () => {
      const as = 'regular';
      await google.tokens({ as, scope: 'email' });
      expect(await claimsAt(google, { as })).not.to.have.property('email');
      expect(await claimsAt(google, { as, include_granted_scopes: true })).to.have.property(
        'email',
      );
    });

    it('withdraws the whole grant at a revocation', async () => {
      const first = await google.tokens({ as: 'leaver', access_type: 'offline' });
      const second = await google.tokens({ as: 'leaver' });
      const url = `${mock.google.endpoints.revocation}?token=${second.access_token}`;
      expect((await google.http.post(url)).status).to.equal(200);
      expect((await google.refresh(first.refresh_token)).json.error).to.equal('invalid_grant');
      const again = await google.http.post(url);
      expect([again.status, again.json.error]).to.eql([400, 'invalid_token']);
      expect((await google.user(await google.tokens({ as: 'leaver' }))).status).to.equal(200);
    });
  });

  describe('GitHub', () => {
    const api = async (path, params) => github.get(`/api/v3${path}`, await github.tokens(params));
    const READ_ORG = { scope: 'read:org' };

    it('answers in a form unless asked for JSON, and needs no grant_type', async () => {
      const code = await github.code({ scope: 'read:org user:email' });
      const terse = { grant_type: undefined, redirect_uri: undefined };
      const exchange = async () => {
        const { status, text } = await github.exchange(code, terse, { accept: '*/*' });
        return { status, ...Object.fromEntries(new URLSearchParams(text)) };
      };
      const tokens = await exchange();
      expect(tokens).to.include({ token_type: 'bearer', scope: 'read:org,user:email' });
      expect(tokens).not.to.have.any.keys('expires_in', 'refresh_token', 'id_token');
      expect(await exchange()).to.include({ status: 200, error: 'bad_verification_code' });
    });

    it('knows neither login_hint nor a plain challenge', async () => {
      expect((await github.http.get(github.url({ login_hint: 'ada' }))).status).to.equal(200);
      expect((await github.authorize({ code_challenge_method: 'plain' })).status).to.equal(400);
    });

    it('gives every earlier scope when scope is left out', async () => {
      await github.tokens({ as: 'regular', scope: 'repo' });
      expect((await github.tokens({ as: 'regular', scope: undefined })).scope).to.equal('repo');
      expect((await github.tokens({ as: 'regular', scope: '' })).scope).to.equal('');
    });

    it('needs a User-Agent, and a known API version', async () => {
      const tokens = await github.tokens();
      const headers = { authorization: `Bearer ${tokens.access_token}` };
      const [bare] = await once(get(`${github.base}/api/v3/user`, { headers }), 'response');
      expect(bare.resume().statusCode).to.equal(403);
      const version = (value) =>
        github.get('/api/v3/user', tokens, { 'x-github-api-version': value });
      expect((await version('2022-11-28')).status).to.equal(200);
      expect((await version('1999-01-01')).status).to.equal(400);
    });

    it('shows the address only with user:email', async () => {
      expect((await api('/user')).json).to.include({ id: 1815, login: 'ada', email: null });
      expect((await api('/user/emails')).status).to.equal(404);
      expect((await api('/user/emails', { scope: 'user:email' })).json).to.eql([
        { email: ADA.email, primary: true, verified: true, visibility: 'private' },
      ]);
      expect((await api('/user/emails', { scope: 'user', as: 'blank' })).json).to.eql([]);
    });

    it('answers 200 for active and pending memberships alike, given read:org', async () => {
      const state = async (path, params = READ_ORG) => {
        const { status, json } = await api(path, params);
        return json.state ?? status;
      };
      expect(await state('/user/memberships/orgs/acme')).to.equal('active');
      expect(await state('/user/memberships/orgs/invited')).to.equal('pending');
      expect(await state('/user/memberships/orgs/other')).to.equal(404);
      expect(await state('/user/memberships/orgs/acme', {})).to.equal(403);
      expect(await state('/orgs/acme/teams/staff/memberships/ada')).to.equal('active');
      expect(await state('/orgs/invited/teams/crew/memberships/ada')).to.equal('pending');
      expect(await state('/orgs/acme/teams/crew/memberships/ada')).to.equal(404);
      expect(await state('/orgs/acme/teams/staff/memberships/owner')).to.equal(404);
      expect(await state('/orgs/acme/teams/staff/memberships/ada', {})).to.equal(404);
    });

    it('lists active teams in pages', async () => {
      expect((await api('/user/teams')).status).to.equal(403);
      expect((await api('/user/teams', READ_ORG)).json).to.eql([
        { name: 'staff', slug: 'staff', organization: { login: 'Acme' } },
      ]);
      const joiner = { ...READ_ORG, as: 'joiner' };
      expect((await api('/user/teams', joiner)).json).to.have.length(30);
      const first = await api('/user/teams?per_page=500', joiner);
      const next = '/user/teams?per_page=100&page=2';
      expect(first.headers.get('link')).to.include(`<${github.base}/api/v3${next}>; rel="next"`);
      const second = await api(next, joiner);
      expect(second.headers.get('link')).not.to.include('next');
      expect([...first.json, ...second.json].map(({ slug }) => `big/${slug}`)).to.eql(JOINER.teams);
    });

    it('revokes one token or the whole grant, for the app alone', async () => {
      const { clientID, clientSecret } = mock.github;
      const revoke = async (what, { access_token }, secret = clientSecret) => {
        const url = `${github.base}/api/v3/applications/${clientID}/${what}`;
        const init = { method: 'DELETE', json: { access_token }, headers: basic(clientID, secret) };
        return (await github.http.request(url, init)).status;
      };
      const [one, two, three] = await Promise.all([1, 2, 3].map(() => github.tokens()));
      expect(await revoke('token', one, 'wrong')).to.equal(401);
      expect([await revoke('token', one), await revoke('token', one)]).to.eql([204, 422]);
      expect(await revoke('grant', two)).to.equal(204);
      expect((await github.user(three)).status).to.equal(401);
    });
  });

  describe('GitLab', () => {
    it('names the user and application in token info, and no more for the scope email', async () => {
      const tokens = await gitlab.tokens();
      expect(tokens).not.to.have.property('id_token');
      expect((await gitlab.user(tokens)).json).to.deep.include({
        resource_owner_id: 1815,
        scope: ['email'],
        application: { uid: mock.gitlab.clientID },
      });
      expect(await gitlab.get('/oauth/userinfo', tokens)).to.include({ status: 403, text: '' });
      expect((await gitlab.get('/api/v4/user', tokens)).json.error).to.equal('insufficient_scope');
    });

    it('serves the API’s user for read_user', async () => {
      const { json } = await gitlab.get(
        '/api/v4/user',
        await gitlab.tokens({ scope: 'read_user' }),
      );
      expect(json).to.include({ id: 1815, username: 'ada', email: ADA.email });
    });

    it('signs a short-lived ID token with direct groups, and lists inherited ones in userinfo', async () => {
      const { issuer, jwks_uri: jwks } = await discover(gitlab);
      const tokens = await gitlab.tokens({ scope: 'openid', as: 'owner' });
      const claims = await verified(tokens.id_token, jwks, issuer, mock.gitlab.clientID);
      expect(claims).to.deep.include({ iss: mock.gitlab.baseURL, groups_direct: ['acme'] });
      expect(claims).not.to.have.any.keys('groups', 'email');
      expect(claims.exp - claims.iat).to.equal(120);
      const { json } = await gitlab.get('/oauth/userinfo', tokens);
      expect(json.groups).to.eql(['acme', 'acme/tools']);
      const ada = await gitlab.get(
        '/oauth/userinfo',
        await gitlab.tokens({ scope: 'openid email' }),
      );
      expect(ada.json).to.deep.include({ sub: '1815', email: ADA.email, groups: ['acme/tools'] });
    });

    it('ends on an error page for an unknown scope, or a challenge without a method', async () => {
      for (const params of [{ scope: 'openid,email' }, { code_challenge_method: undefined }]) {
        expect(await gitlab.authorize(params)).to.include({ status: 400, location: undefined });
      }
    });

    it('keeps its two applications’ codes and tokens apart', async () => {
      const tokens = await gitlab.tokens();
      expect((await confidential.exchange(await gitlab.code())).json.error).to.equal(
        'invalid_grant',
      );
      expect((await confidential.refresh(tokens.refresh_token)).json.error).to.equal(
        'invalid_grant',
      );
      const reply = await confidential.post('/oauth/revoke', { token: tokens.access_token });
      expect([reply.status, reply.json.error]).to.eql([403, 'unauthorized_client']);
    });

    it('revokes a token, and accepts an unknown one', async () => {
      const tokens = await gitlab.tokens();
      for (const token of [tokens.access_token, 'unknown']) {
        expect(await gitlab.post('/oauth/revoke', { token })).to.include({
          status: 200,
          text: '{}',
        });
      }
      expect((await gitlab.user(tokens)).status).to.equal(401);
    });
  });

  describe('OpenID', () => {
    it('is discovered, without a word of the iss that it sends', async () => {
      const document = await discover(oidc);
      expect(document).not.to.have.property('authorization_response_iss_parameter_supported');
      expect(document.issuer).to.equal(mock.oidc.issuer);
      const tokens = await oidc.tokens();
      const { jwks_uri: jwks, issuer, revocation_endpoint: revocation } = document;
      const claims = await verified(tokens.id_token, jwks, issuer, mock.oidc.clientID);
      expect(claims).to.have.all.keys('iss', 'aud', 'sub', 'auth_time', 'iat', 'exp');
      await oidc.post(revocation.replace(issuer, ''), { token: tokens.refresh_token });
      expect((await oidc.user(tokens)).status).to.equal(401);
    });

    it('gives each claim for its scope', async () => {
      const names = async (scope) =>
        Object.keys((await oidc.user(await oidc.tokens({ scope, as: 'owner' }))).json);
      expect(await names('openid email')).to.eql(['sub', 'email', 'email_verified']);
      expect(await names('openid profile')).to.eql(['sub', 'name', 'preferred_username']);
      expect(await names('openid groups')).to.eql(['sub', 'groups']);
    });

    it('signs out, and returns only a known client to loopback', async () => {
      const { end_session_endpoint: endpoint } = await discover(oidc);
      const signOut = (params) => oidc.http.get(`${endpoint}?${new URLSearchParams(params)}`);
      const back = { post_logout_redirect_uri: CALLBACK, state: 's' };
      const client = { client_id: mock.oidc.clientID };
      expect((await signOut({})).text).to.include('signed out');
      for (const proof of [client, { id_token_hint: (await oidc.tokens()).id_token }]) {
        expect((await signOut({ ...back, ...proof })).location).to.equal(`${CALLBACK}?state=s`);
      }
      for (const params of [
        back,
        { ...back, id_token_hint: (await google.tokens()).id_token },
        { ...client, post_logout_redirect_uri: 'https://app.example/' },
      ]) {
        expect((await signOut(params)).status).to.equal(400);
      }
    });
  });
});
