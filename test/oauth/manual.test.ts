// Runs the manual's blocks on a company's server, Cognito's sign-out and Twitch.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import express from 'express';
import { Passport } from 'passport';
import * as library from 'passport-signin';
import ts from 'typescript';
import { closingAfterEach, serve, Visitor } from '../support/http.js';
import { nodesOf } from '../support/markdown.js';
import { SECRET } from '../support/set-up-app.js';
import { CLIENT, startStandIn } from '../support/stand-in.js';

const require = createRequire(import.meta.url);

async function blockWith(page, words) {
  const nodes = await nodesOf(join(import.meta.dirname, '../../docs', page));
  return nodes.find(({ type, value }) => type === 'code' && value.includes(words)).value;
}

/** Runs the page's block that has these words, with the names that it takes for granted. */
async function run(page, words, names, { result = '', edit = (code) => code } = {}) {
  const value = await blockWith(page, words);
  const compilerOptions = { module: 'commonjs', target: 'es2023' };
  const body = ts.transpileModule(edit(value), { compilerOptions }).outputText;
  const modules = { 'passport-signin': library, passport: names.passport };
  const given = { exports: {}, require: (name) => modules[name] ?? require(name), ...names };
  return new Function(...Object.keys(given), `${body}\nreturn ${result};`)(...Object.values(given));
}

describe("the manual's pages on OpenID Connect", () => {
  const closing = closingAfterEach();
  const PAGE = 'company-sign-in.md';

  async function openExample(edit?) {
    const provider = closing(await startStandIn());
    const app = express();
    const { url } = closing(await serve(app));
    const env = {
      ISSUER: provider.url,
      ORIGIN: url,
      SESSION_SECRET: SECRET,
      CLIENT_ID: CLIENT.clientID,
      CLIENT_SECRET: CLIENT.clientSecret,
    };
    const users = { byId: (id) => ({ id }), findOrCreate: (id) => ({ id }) };
    const names = { app, env, users, passport: new Passport() };
    Object.assign(
      names,
      await run(PAGE, 'setUpSignIn(', names, { result: '{ auth, company }', edit }),
    );
    async function signIn(claims, path = '/auth/oidc') {
      provider.claims = claims;
      const visitor = new Visitor(url);
      return {
        visitor,
        ...(await visitor.follow(provider.approve((await visitor.get(path)).location))),
      };
    }
    return { provider, names, signIn };
  }

  it('has an example that admits one group', async () => {
    const { signIn } = await openExample();
    expect((await signIn({ groups: ['Staff'] })).json.id).to.match(/^oidc@.*:u-1$/);
    expect((await signIn({ groups: ['Guests'] })).json.code).to.equal('not_allowed');
  });

  it('has a route that demands a recent sign-in with two factors', async () => {
    const { names, signIn } = await openExample();
    await run(PAGE, 'authMaxAge', names);
    const claims = { groups: ['Staff'], auth_time: Math.floor(Date.now() / 1000) };
    expect((await signIn({ ...claims, acr: 'mfa' }, '/auth/oidc/confirm')).status).to.equal(200);
    expect((await signIn(claims, '/auth/oidc/confirm')).json.code).to.equal(
      'reauthentication_required',
    );
  });

  it('sends a signed-out browser to a sign-in page, and asks the server for groups', async () => {
    const { names } = await openExample();
    const browser = new Visitor(names.env.ORIGIN, { accept: 'text/html' });
    expect((await browser.follow('/')).text).to.include('href="/auth/oidc"');
    const { searchParams } = new URL((await browser.get('/auth/oidc')).location);
    expect(searchParams.get('scope').split(' ')).to.include('groups');
  });

  it('notes in the session only a sign-in that met the demands', async () => {
    const route = await blockWith(PAGE, 'confirmedAt');
    const { names, signIn } = await openExample((code) =>
      code.replace(/app\.get\(\n[^;]*;/, route),
    );
    await run(PAGE, 'authMaxAge', names);
    names.app.get('/noted', (req, res) => res.json(req.session.confirmedAt));
    const claims = { groups: ['Staff'], acr: 'mfa', auth_time: Math.floor(Date.now() / 1000) };
    const noted = async (path) => (await (await signIn(claims, path)).visitor.get('/noted')).json;
    expect(await noted('/auth/oidc/confirm')).to.be.above(0);
    expect(await noted('/auth/oidc')).to.equal(0);
  });

  it('keeps the new refresh token when a refresh is rejected', async () => {
    const { provider, names } = await openExample();
    const renew = await run(PAGE, 'function renew', {}, { result: 'renew' });
    const idToken = await provider.idToken({ sub: 'ada', client_id: CLIENT.clientID });
    provider.on.token = (_req, res) =>
      res.json({ access_token: 'a', refresh_token: 'new', id_token: 'a.b.c' });
    const saved = { refreshToken: 'old', idToken };
    expect((await renew(names.company, saved).catch((it) => it)).code).to.equal('token_invalid');
    expect(saved).to.eql({ refreshToken: 'new', idToken });
  });

  it('signs out at the server too', async () => {
    const { provider, names, signIn } = await openExample();
    provider.metadata = { end_session_endpoint: `${provider.url}/logout` };
    await run(PAGE, 'signOutURL', names);
    const { visitor } = await signIn({ groups: ['Staff'] });
    const { searchParams } = new URL((await visitor.post('/logout')).location);
    expect(searchParams.get('post_logout_redirect_uri')).to.equal(`${names.env.ORIGIN}/`);
    expect((await visitor.get('/')).status).to.equal(401);
  });

  it('signs out with the two parameters that Cognito wants', async () => {
    const { provider, names, signIn } = await openExample();
    provider.metadata = { end_session_endpoint: `${provider.url}/logout` };
    const edit = (code) => code.replace(/returnTo: (`.*`)/, 'params: { logout_uri: $1 }');
    await run(PAGE, 'signOutURL', names, { edit });
    const { visitor } = await signIn({ groups: ['Staff'] });
    const { searchParams } = new URL((await visitor.post('/logout')).location);
    expect(Object.fromEntries(searchParams)).to.eql({
      client_id: CLIENT.clientID,
      logout_uri: `${names.env.ORIGIN}/`,
    });
    expect((await visitor.get('/')).status).to.equal(401);

    const error = await names.company.client
      .signOutURL({ params: { client_secret: 'x' } })
      .catch((it) => it);
    expect(error.message).to.include('may not set "client_secret"');
  });

  it("asks Twitch only for scopes that it has, and gets the user's address", async () => {
    const twitch = closing(await startStandIn());
    // As in Twitch's own OpenID configuration.
    twitch.metadata = {
      scopes_supported: ['openid'],
      token_endpoint_auth_methods_supported: ['client_secret_post'],
    };
    const passport = new Passport();
    const env = { TWITCH_ID: CLIENT.clientID, TWITCH_SECRET: CLIENT.clientSecret };
    const names = { passport, env, callbackURL: 'https://app.example/cb', verify: (it) => it };
    const edit = (code) => code.replace('https://id.twitch.tv/oauth2', twitch.url);
    await run('providers.md', 'TWITCH_ID', names, { edit });

    const { client } = passport._strategy('twitch');
    const { url, attempt } = await client.start();
    const asked = new URL(url).searchParams;
    expect(asked.get('scope')).to.equal('openid user:read:email');
    // Twitch puts a claim in the ID token only if it is asked for by name.
    const known = { preferred_username: 'ada', email: 'ada@mail.example', email_verified: true };
    const named = Object.keys(JSON.parse(asked.get('claims')).id_token);
    twitch.claims = Object.fromEntries(named.map((name) => [name, known[name]]));
    const { profile } = await client.finish(attempt, new URL(twitch.approve(url)).searchParams);
    expect(profile).to.include({ username: 'ada', email: known.email, emailVerified: true });
    expect(twitch.calls.find(({ name }) => name === 'token').body).to.have.property(
      'client_secret',
    );
    expect(twitch.count('userinfo')).to.equal(0);
  });
});
