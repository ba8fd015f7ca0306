// An app with `OidcStrategy`, and a provider that waits before it answers each call from the app.
import { generateKeyPairSync } from 'node:crypto';
import express from 'express';
import { SignJWT } from 'jose';
import { OidcStrategy } from '#signin';
import { passportApp, showUser } from '../support/app.js';
import { expose, listen, settings } from '../support/child.js';

const { options, route, withKey, thin, signed, freshKeys } = settings;
const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const NAMES = { sub: 'ada', name: 'Ada', email: 'ada@mail.example' };
const REST = { email_verified: true, groups: ['Staff'] };
let [delayMs, calls, asked] = [0, 0];

const provider = express().use(express.urlencoded());
const issuer = await listen(provider);
const sign = (claims) =>
  new SignJWT({ iss: issuer, aud: 'app', ...claims })
    .setProtectedHeader({ alg: 'ES256' })
    .setIssuedAt()
    .setExpirationTime('1 minute')
    .sign(privateKey);

provider.all('/authorize', ({ query }, res) => {
  if (!query.request_uri) asked = query;
  res.redirect(`${asked.redirect_uri}?code=code&state=${asked.state}`);
});
provider.use((_req, _res, next) => (calls++, delayMs ? setTimeout(next, delayMs) : next()));
provider.get('/.well-known/openid-configuration', (_req, res) =>
  res.json({
    issuer,
    authorization_endpoint: `${issuer}/authorize`,
    pushed_authorization_request_endpoint: `${issuer}/par`,
    token_endpoint: `${issuer}/token`,
    userinfo_endpoint: `${issuer}/userinfo`,
    jwks_uri: `${issuer}/jwks`,
  }),
);
provider.post('/par', ({ body }, res) => {
  asked = body;
  res.status(201).json({ request_uri: 'urn:request' });
});
provider.get('/jwks', (_req, res) => {
  if (freshKeys) res.set('cache-control', 'max-age=0');
  res.json({ keys: [publicKey.export({ format: 'jwk' })] });
});
provider.post('/token', async (_req, res) => {
  const how = { nonce: asked.nonce, acr: 'mfa', auth_time: Math.floor(Date.now() / 1000) };
  res.json({
    access_token: 'token',
    id_token: await sign({ ...NAMES, ...how, ...(!thin && REST) }),
  });
});
provider.get('/userinfo', async (_req, res) => {
  if (signed) res.type('application/jwt').send(await sign({ ...NAMES, ...REST }));
  else res.json({ ...NAMES, ...REST });
});

const { app, passport } = passportApp({});
const url = await listen(app);
const credential = withKey ? { privateKey } : { clientSecret: 'secret' };
const client = { issuer, clientID: 'app', callbackURL: `${url}/callback`, ...credential };
passport.use(
  new OidcStrategy({ ...client, ...options }, ({ id }) => ({ id: `${id}@mail.example` })),
);
app.get(['/start', '/callback'], passport.authenticate('oidc', route ?? {}), showUser);
expose({ url, setDelay: (ms) => (delayMs = ms), calls: () => calls });
