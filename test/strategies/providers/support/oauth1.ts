// RFC 5849 from the server's side. It shares no code with the library's signing.
import { createHmac, createVerify, randomUUID } from 'node:crypto';
import { expect } from 'chai';
import { startServer } from './server.js';

export const CONSUMER = { clientID: 'consumer-key-1', clientSecret: "secret&with=odd!(chars)*é'" };

function percentEncode(text) {
  const byteOf = (byte) =>
    /[\w.~-]/.test(String.fromCharCode(byte))
      ? String.fromCharCode(byte)
      : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
  return Array.from(Buffer.from(text), byteOf).join('');
}

/** The parameters in an Authorization header. */
export function oauthParamsIn(header) {
  expect(header).to.match(/^OAuth \w+="[\w.~%-]*"(, ?\w+="[\w.~%-]*")*$/);
  const pairs = [...header.matchAll(/(\w+)="([^"]*)"/g)];
  return Object.fromEntries(pairs.map(([, name, value]) => [name, decodeURIComponent(value)]));
}

export function isSigned({ method, url, formText, headers }, { secret, tokenSecret, publicKey }) {
  const { oauth_signature: signature, ...oauth } = oauthParamsIn(headers.authorization);
  // A space sorts before every encoded character, so names are compared before values.
  const params = [...url.searchParams, ...new URLSearchParams(formText), ...Object.entries(oauth)]
    .map((pair) => pair.map(percentEncode).join(' '))
    .sort()
    .join('&')
    .replaceAll(' ', '=');
  const base = `${method}&${percentEncode(url.origin + url.pathname)}&${percentEncode(params)}`;
  if (oauth.oauth_signature_method === 'RSA-SHA1') {
    return createVerify('RSA-SHA1').update(base).verify(publicKey, signature, 'base64');
  }
  const key = `${percentEncode(secret)}&${percentEncode(tokenSecret ?? '')}`;
  if (oauth.oauth_signature_method === 'PLAINTEXT') return signature === key;
  return signature === createHmac('sha1', key).update(base).digest('base64');
}

/** `dialect.api` has further routes, as `[method, url, answer]`, that need the user's signature. */
export async function startOAuth1(dialect) {
  const { urls, signatureMethod = 'HMAC-SHA1', publicKey, api = [] } = dialect;
  const { refusal = [401, 'oauth_problem=signature_invalid'] } = dialect;
  const [requestTokens, accessTokens, nonces] = [new Map(), new Map(), new Set()];

  function issue(tokens, grant, more) {
    const pair = { oauth_token: randomUUID(), oauth_token_secret: `${randomUUID()}+/=` };
    tokens.set(pair.oauth_token, { ...grant, secret: pair.oauth_token_secret });
    return [200, String(new URLSearchParams({ ...pair, ...more }))];
  }

  const signed = (tokens, reply) => (call) => {
    const oauth = oauthParamsIn(call.headers.authorization);
    expect(oauth.oauth_signature_method).to.equal(signatureMethod);
    expect(Number(oauth.oauth_timestamp)).to.be.closeTo(Date.now() / 1000, 300);
    expect(nonces.has(oauth.oauth_nonce), 'a nonce used twice').to.equal(false);
    nonces.add(oauth.oauth_nonce);
    const grant = tokens?.get(oauth.oauth_token);
    const keys = { secret: CONSUMER.clientSecret, tokenSecret: grant?.secret, publicKey };
    const isKnown = oauth.oauth_consumer_key === CONSUMER.clientID && (grant || !tokens);
    return isKnown && isSigned(call, keys) ? reply({ ...call, oauth }, grant) : refusal;
  };

  function open({ oauth }) {
    const grant = { callback: oauth.oauth_callback };
    return issue(requestTokens, grant, dialect.confirmation ?? { oauth_callback_confirmed: true });
  }

  function answer(location, { cancel = false, sparse = false } = {}) {
    const url = new URL(location);
    const token = url.searchParams.get('oauth_token');
    expect(url.origin + url.pathname).to.equal(urls.authorization);
    const grant = Object.assign(requestTokens.get(token), { sparse, verifier: randomUUID() });
    const params = cancel
      ? (dialect.cancel?.(token) ?? { denied: token })
      : { oauth_token: token, oauth_verifier: grant.verifier };
    return { url: grant.callback, params };
  }

  function redeem({ oauth }, grant) {
    requestTokens.delete(oauth.oauth_token);
    if (oauth.oauth_verifier !== grant.verifier) return refusal;
    return issue(accessTokens, grant, dialect.tokenExtras);
  }

  const user = (call, grant) => [200, dialect.user(grant, call)];
  const server = await startServer(
    [
      ['requestToken', 'POST', urls.requestToken, signed(undefined, open)],
      ['token', 'POST', urls.token, signed(requestTokens, redeem)],
      ['user', 'GET', urls.user, signed(accessTokens, user)],
      ...api.map(([method, url, reply]) => ['api', method, url, signed(accessTokens, reply)]),
    ],
    dialect.rateLimit,
  );
  return { ...server, answer, options: dialect.options ?? CONSUMER };
}
