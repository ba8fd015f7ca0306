import { sha256 } from '../../../lib/core/crypto.js';

export const VERIFIER = 'v'.repeat(43);
export const REDIRECT_URI = 'http://localhost/callback';

/** A configuration in the original's form, for the mock provider. */
export function configFor({ google, github, gitlab }) {
  return {
    google: {
      clientId: google.clientID,
      authUrl: google.endpoints.authorization,
      certsUrl: google.endpoints.jwks,
    },
    github: {
      clientId: github.clientID,
      clientSecret: github.clientSecret,
      authUrl: `${github.baseURL}/login/oauth/authorize`,
      accessTokenUrl: `${github.baseURL}/login/oauth/access_token`,
      userUrl: `${github.baseURL}/api/v3/user`,
    },
    gitlab: {
      clientId: gitlab.clientID,
      authUrl: `${gitlab.baseURL}/oauth/authorize`,
      accessTokenUrl: `${gitlab.baseURL}/oauth/token`,
      tokenInfoUrl: `${gitlab.baseURL}/oauth/token/info`,
    },
  };
}

/** What a page posts once Ada has approved at the mock's GitHub or GitLab. */
export async function approved({ authUrl, clientId }, { pkce = true } = {}) {
  const query = new URLSearchParams({
    client_id: clientId,
    redirect_uri: REDIRECT_URI,
    response_type: 'code',
    scope: 'email',
    login: 'ada',
    login_hint: 'ada',
    ...(pkce && { code_challenge: sha256(VERIFIER), code_challenge_method: 'S256' }),
  });
  const { headers } = await fetch(`${authUrl}?${query}`, { redirect: 'manual' });
  const externalToken = new URL(headers.get('location')).searchParams.get('code');
  return { externalToken, ...(pkce && { redirectUri: REDIRECT_URI, codeVerifier: VERIFIER }) };
}
