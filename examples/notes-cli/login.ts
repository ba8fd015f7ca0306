// Signs in with OAuth 2 and PKCE, and keeps that login fresh.
import { createHash, randomBytes } from 'node:crypto';
import { forgetLogin, readLogin, saveLogin, type Login } from './login-file.js';
import { awaitRedirect } from './redirect.js';

const CLIENT_ID = 'cli';
const SCOPE = 'notes:read notes:write';

const randomText = () => randomBytes(32).toString('base64url');

/** `show` gets the address that the user must open. */
export async function signIn(address: string, show: (url: URL) => void): Promise<void> {
  const earlier = readLogin();
  const { origin, issuer, authorizeURL, tokenURL, revokeURL } = await discover(address);
  const [state, verifier] = [randomText(), randomText()];
  const { query, redirectURI } = await awaitRedirect(state, (redirectURI) => {
    const params = new URLSearchParams({
      response_type: 'code',
      client_id: CLIENT_ID,
      redirect_uri: redirectURI,
      scope: SCOPE,
      state,
      code_challenge: createHash('sha256').update(verifier).digest('base64url'),
      code_challenge_method: 'S256',
    });
    show(new URL(`?${params}`, authorizeURL));
  });
  // A code from another server must never be sent to this one (RFC 9207).
  if (query.get('iss') !== issuer) throw new Error(`The answer did not come from ${issuer}.`);
  const code = query.get('code');
  if (!code) throw new Error(`You are not signed in (${query.get('error')}).`);

  const tokens = await requestTokens(tokenURL, {
    grant_type: 'authorization_code',
    code,
    redirect_uri: redirectURI,
    code_verifier: verifier,
  });
  if (!tokens) throw new Error('The sign-in has expired. Run "login" again.');
  saveLogin({ origin, tokenURL, revokeURL, ...tokens });
  // The earlier server may be gone, which is no reason to fail now.
  if (earlier) await revoke(earlier).catch(() => undefined);
}

/** The file stays if the server cannot be reached, since the login would otherwise live on there. */
export async function signOut(): Promise<void> {
  const login = readLogin();
  if (login) await revoke(login);
  forgetLogin();
}

/** Gets `path`, or posts `json` to it. An access token that has expired is replaced on the way. */
export async function callAPI<Result>(path: string, json?: object): Promise<Result> {
  const login = readLogin();
  if (!login) throw new Error('You are not signed in. Run "login" first.');
  const call = ({ origin, accessToken }: Login) =>
    send(origin + path, {
      headers: { Authorization: `Bearer ${accessToken}`, 'Content-Type': 'application/json' },
      ...(json && { method: 'POST', body: JSON.stringify(json) }),
    });
  let reply = await call(login);
  if (reply.status === 401) reply = await call(await refreshed(login));
  if (!reply.ok) throw new Error(reply.body.message ?? `The server answered ${reply.status}.`);
  return reply.body as Result;
}

/** Two commands may do this at once, because the server gives both the same new refresh token. */
async function refreshed(login: Login): Promise<Login> {
  const grant = { grant_type: 'refresh_token', refresh_token: login.refreshToken };
  const tokens = await requestTokens(login.tokenURL, grant);
  if (!tokens) throw new Error('Your login has ended. Run "login" again.');
  const next = { ...login, ...tokens };
  saveLogin(next);
  return next;
}

async function discover(address: string) {
  if (!/^https:\/\/|^http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?(\/|$)/i.test(address)) {
    throw new Error('The address must start with https://, unless it is on this computer.');
  }
  const { origin } = new URL(address);
  const issuer = `${origin}/auth`;
  const { body } = await send(`${origin}/.well-known/oauth-authorization-server/auth`);
  const { authorization_endpoint: authorizeURL, token_endpoint: tokenURL } = body;
  const { revocation_endpoint: revokeURL } = body;
  if (body.issuer !== issuer || !authorizeURL || !tokenURL || !revokeURL) {
    throw new Error(`Notes is not at ${origin}. Give the address that it prints when it starts.`);
  }
  return { origin, issuer, authorizeURL, tokenURL, revokeURL };
}

/** Gives nothing if the code or refresh token no longer works. */
async function requestTokens(tokenURL: string, grant: Record<string, string>) {
  const { status, body } = await postForm(tokenURL, grant);
  const { access_token: accessToken, refresh_token: refreshToken, error } = body;
  if (accessToken && refreshToken) return { accessToken, refreshToken };
  if (error === 'invalid_grant') return undefined;
  throw new Error(`The server gave no tokens (${error ?? status}). Try again.`);
}

async function revoke({ revokeURL, refreshToken }: Login): Promise<void> {
  const { ok, status } = await postForm(revokeURL, { token: refreshToken });
  if (!ok) throw new Error(`The server answered ${status}, so you are still signed in.`);
}

function postForm(url: string, fields: Record<string, string>) {
  const body = new URLSearchParams({ client_id: CLIENT_ID, ...fields });
  return send(url, { method: 'POST', body });
}

/** It follows no redirect, which could take a token elsewhere. */
async function send(url: string, init?: RequestInit) {
  const signal = AbortSignal.timeout(30_000);
  const response = await fetch(url, { ...init, redirect: 'manual', signal }).catch(() => {
    throw new Error(`${new URL(url).origin} does not answer.`);
  });
  const body = (await response.json().catch(() => ({}))) as NodeJS.Dict<string>;
  return { ok: response.ok, status: response.status, body };
}
