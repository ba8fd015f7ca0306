import { randomUUID } from 'node:crypto';
import express from 'express';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { OidcStrategy } from 'passport-signin';
import { startApp } from './app.js';
import { serve } from './http.js';

export const CLIENT = { clientID: 'client-1', clientSecret: 'client+secret:3f9a 7c' };

export async function makeKey(kid, alg = 'ES256') {
  const { publicKey, privateKey } = await generateKeyPair(alg);
  return { kid, alg, privateKey, jwk: { ...(await exportJWK(publicKey)), kid, alg, use: 'sig' } };
}

/**
 * An OpenID provider that misbehaves on request, where the mock only behaves. A test replaces an
 * endpoint through `on`, or changes `claims`, `metadata`, `keys` and `signer`.
 */
export async function startStandIn({ listen = serve } = {}) {
  const server = express().use(express.urlencoded());
  const grants = new Map();
  const key = await makeKey('key-1');
  const provider = {
    ...(await listen(server)),
    calls: [],
    on: {},
    claims: {},
    metadata: {},
    userinfo: {},
    keys: [key],
    signer: key,
    count: (name) => provider.calls.filter((call) => call.name === name).length,

    /** The callback URL that follows consent at `authorizationURL`. */
    approve(authorizationURL, sub = 'u-1') {
      const asked = Object.fromEntries(new URL(authorizationURL).searchParams);
      const code = randomUUID();
      grants.set(code, { ...asked, sub });
      return `${asked.redirect_uri}?${new URLSearchParams({ code, state: asked.state })}`;
    },

    idToken({ sub, nonce, client_id }, { alg, kid, privateKey } = provider.signer) {
      const now = Math.floor(Date.now() / 1000);
      const claims = { iss: provider.url, aud: client_id, sub, nonce, iat: now, exp: now + 120 };
      return new SignJWT({ ...claims, ...provider.claims })
        .setProtectedHeader({ alg, kid })
        .sign(privateKey);
    },

    /** The good reply to a token request, or undefined if its code is unknown or spent. */
    async tokensFor({ body }) {
      const grant = grants.get(body.code);
      if (!grants.delete(body.code)) return undefined;
      const id_token = await provider.idToken(grant);
      return { access_token: `access-${grant.sub}`, token_type: 'Bearer', id_token };
    },
  };

  const route = (name, path, usual) =>
    server.all(path, (req, res) => {
      provider.calls.push({ name, headers: req.headers, body: req.body });
      return provider.on[name] ? provider.on[name](req, res, usual) : usual(req, res);
    });
  route('discovery', '/.well-known/openid-configuration', (_req, res) =>
    res.json({
      issuer: provider.url,
      authorization_endpoint: `${provider.url}/authorize`,
      token_endpoint: `${provider.url}/token`,
      userinfo_endpoint: `${provider.url}/userinfo`,
      jwks_uri: `${provider.url}/jwks`,
      ...provider.metadata,
    }),
  );
  route('authorize', '/authorize', (_req, res) => res.sendStatus(404));
  route('jwks', '/jwks', (_req, res) => res.json({ keys: provider.keys.map(({ jwk }) => jwk) }));
  route('token', '/token', async (req, res) => {
    const tokens = await provider.tokensFor(req);
    res.status(tokens ? 200 : 400).json(tokens ?? { error: 'invalid_grant' });
  });
  route('userinfo', '/userinfo', (req, res) =>
    res.json({
      sub: req.headers.authorization.replace('Bearer access-', ''),
      ...provider.userinfo,
    }),
  );
  return provider;
}

/** An app whose strategy `oidc` uses a stand-in, and the steps of a sign-in. */
export async function startSite({ options, verify, provider: given, ...appOptions } = {}) {
  const provider = given ?? (await startStandIn());
  const app = await startApp(appOptions);
  const site = {
    app,
    provider,
    strategy: app.use(
      OidcStrategy,
      'oidc',
      { ...CLIENT, issuer: provider.url, ...options },
      verify,
    ),
    /** Starts a sign-in and consents to it. Gives the callback URL, not yet visited. */
    async begin(visitor, { path = '/auth/oidc', sub } = {}) {
      const { location, text } = await visitor.get(path);
      if (!location) throw new Error(`The sign-in did not start: ${text}`);
      return provider.approve(location, sub);
    },
    signIn: async (visitor = app.visitor(), how) => visitor.get(await site.begin(visitor, how)),
    userOf: async (visitor) => (await visitor.get('/me')).json.user?.id.split(':').at(-1),
    close: () => Promise.all([app.close(), provider.close()]),
  };
  return site;
}

/** The URL with parameters replaced, or removed for undefined. */
export function withParams(url, params) {
  const changed = new URL(url);
  for (const [name, value] of Object.entries(params)) {
    changed.searchParams.delete(name);
    for (const one of [value ?? []].flat()) changed.searchParams.append(name, one);
  }
  return changed.href;
}
