// The browser's half of a sign-in. The server never sees state or nonce, so they are checked here.
const ATTEMPT = 'sign-in-attempt';

/** Sends the browser to a provider. The second argument is its entry in `GET /auth`. */
export async function startSignIn(service, { authUrl, clientId }) {
  // A path for each provider, so that one's answer can never be taken for another's.
  const redirectUri = `${location.origin}/callback/${service}`;
  const attempt = { service, redirectUri, state: random(), nonce: random(), verifier: random() };
  const pkce = { code_challenge: await sha256(attempt.verifier), code_challenge_method: 'S256' };
  const own = {
    google: { response_type: 'id_token', scope: 'openid', nonce: attempt.nonce },
    github: { scope: '', ...pkce },
    gitlab: { response_type: 'code', scope: 'email', ...pkce },
  }[service];

  const url = new URL(authUrl);
  const params = { client_id: clientId, redirect_uri: redirectUri, state: attempt.state, ...own };
  for (const [name, value] of Object.entries(params)) url.searchParams.set(name, value);
  sessionStorage.setItem(ATTEMPT, JSON.stringify(attempt));
  location.assign(url);
}

/** On a callback page, checks the provider's answer and gives the app's token for it. */
export async function finishSignIn() {
  const { origin, pathname, search, hash } = location;
  const answer = new URLSearchParams(hash.slice(1) || search);
  const attempt = JSON.parse(sessionStorage.getItem(ATTEMPT));
  // An attempt is used once, and the code or token leaves the address bar and the history.
  sessionStorage.removeItem(ATTEMPT);
  history.replaceState(null, '', '/');

  if (attempt?.redirectUri !== origin + pathname || answer.get('state') !== attempt.state) {
    throw new Error('This sign-in was not started in this tab. Please start again.');
  }
  if (answer.has('error')) throw new Error('The sign-in was cancelled or refused.');

  const { service, redirectUri, nonce, verifier } = attempt;
  const details =
    service === 'google'
      ? { externalToken: withNonce(answer.get('id_token'), nonce) }
      : { externalToken: answer.get('code'), redirectUri, codeVerifier: verifier };
  const response = await fetch(`/auth/${service}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(details),
  });
  const { userToken, error } = await response.json();
  if (!response.ok) throw new Error(`The sign-in failed (${error}). Please try again.`);
  return userToken;
}

/** The server checks the signature, and so that the nonce read here is Google's word. */
function withNonce(idToken, nonce) {
  try {
    const claims = idToken.split('.')[1].replaceAll('-', '+').replaceAll('_', '/');
    if (JSON.parse(atob(claims)).nonce === nonce) return idToken;
  } catch {
    // An unreadable token has no nonce either.
  }
  throw new Error('This answer belongs to another sign-in. Please start again.');
}

function random() {
  return base64url(crypto.getRandomValues(new Uint8Array(32)));
}

async function sha256(text) {
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text));
  return base64url(new Uint8Array(digest));
}

function base64url(bytes) {
  const base64 = btoa(String.fromCharCode(...bytes));
  return base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}
