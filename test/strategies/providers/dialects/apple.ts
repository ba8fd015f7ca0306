import { generateKeyPairSync, verify } from 'node:crypto';
import { expect } from 'chai';
import { AppleStrategy } from 'passport-signin';
import { CLIENT } from '../support/oauth2.js';

const ISSUER = 'https://appleid.apple.com';
const SUB = '001234.ab12cd.0987';

export function makeP8(namedCurve = 'P-256') {
  return generateKeyPairSync('ec', {
    namedCurve,
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
}

const { publicKey, privateKey } = makeP8();
const options = {
  clientID: CLIENT.clientID,
  teamID: 'TEAM123456',
  keyID: 'KEY1234567',
  privateKey,
};

function isClient({ form }) {
  const [header, claims, signature] = form.client_secret.split('.');
  const decoded = (part) => JSON.parse(Buffer.from(part, 'base64url'));
  const { iat, exp, ...names } = decoded(claims);
  const now = Date.now() / 1000;
  expect(form.client_id).to.equal(CLIENT.clientID);
  expect(decoded(header)).to.eql({ alg: 'ES256', kid: options.keyID });
  expect(names).to.eql({ iss: options.teamID, sub: CLIENT.clientID, aud: ISSUER });
  expect(iat).to.be.at.most(now);
  expect(exp).to.be.within(now, now + 15_777_000);
  const key = { key: publicKey, dsaEncoding: 'ieee-p1363' };
  const signed = Buffer.from(`${header}.${claims}`);
  return verify('sha256', signed, key, Buffer.from(signature, 'base64url'));
}

export const apple = {
  Strategy: AppleStrategy,
  name: 'apple',
  dialect: {
    options,
    urls: {
      authorization: `${ISSUER}/auth/authorize`,
      token: `${ISSUER}/auth/token`,
      jwks: `${ISSUER}/auth/keys`,
      revocation: `${ISSUER}/auth/revoke`,
    },
    scopes: ['name', 'email'],
    checkAuthorization({ scopes, query }) {
      if (scopes.length > 0) expect(query.response_mode).to.equal('form_post');
    },
    cancel: { error: 'user_cancelled_authorize' },
    callbackExtras: ({ has, sparse }) =>
      has('name') && !sparse
        ? { user: '{"name":{"firstName":"Ada","lastName":"Park"},"email":"ada@example.com"}' }
        : {},
    isClient,
    refresh: 'omits',
    tokenReply: (tokens) => ({ ...tokens, token_type: 'Bearer', expires_in: 3600 }),
    claims: ({ has, sparse }) => ({
      iss: ISSUER,
      sub: SUB,
      ...(has('email') &&
        !sparse && { email: 'x1@privaterelay.appleid.com', email_verified: 'true' }),
    }),
    badClient: [400, { error: 'invalid_client' }],
  },
  wrongCredentials: { privateKey: makeP8().privateKey },
  expected: {
    key: `apple:${SUB}`,
    scope: [undefined, 'name email'],
    steps: ['token', 'jwks'],
    profile: {
      displayName: 'Ada Park',
      givenName: 'Ada',
      familyName: 'Park',
      email: 'x1@privaterelay.appleid.com',
      emailVerified: true,
    },
    fetched: false,
    refresh: {},
    revoke: true,
  },
};
