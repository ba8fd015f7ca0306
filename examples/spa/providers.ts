import type { AuthenticationConfiguration } from 'passport-signin/backend';
import { startMockProvider } from 'passport-signin/mock';

/** The real providers whose client IDs are set. With none set, the mock plays all three. */
export async function providers(env: NodeJS.ProcessEnv): Promise<AuthenticationConfiguration> {
  const { GOOGLE_CLIENT_ID = '', GITHUB_CLIENT_ID = '', GITLAB_CLIENT_ID = '' } = env;
  if (!GOOGLE_CLIENT_ID && !GITHUB_CLIENT_ID && !GITLAB_CLIENT_ID) return mocked();
  return {
    google: {
      clientId: GOOGLE_CLIENT_ID,
      authUrl: 'https://accounts.google.com/o/oauth2/v2/auth',
      certsUrl: 'https://www.googleapis.com/oauth2/v3/certs',
    },
    github: {
      clientId: GITHUB_CLIENT_ID,
      clientSecret: env.GITHUB_CLIENT_SECRET ?? '',
      authUrl: 'https://github.com/login/oauth/authorize',
      accessTokenUrl: 'https://github.com/login/oauth/access_token',
      userUrl: 'https://api.github.com/user',
    },
    gitlab: gitlabAt('https://gitlab.com', GITLAB_CLIENT_ID),
  };
}

async function mocked(): Promise<AuthenticationConfiguration> {
  const { google, github, gitlab } = await startMockProvider();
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
    gitlab: gitlabAt(gitlab.baseURL, gitlab.clientID),
  };
}

function gitlabAt(baseURL: string, clientId: string): AuthenticationConfiguration['gitlab'] {
  return {
    clientId,
    authUrl: `${baseURL}/oauth/authorize`,
    accessTokenUrl: `${baseURL}/oauth/token`,
    tokenInfoUrl: `${baseURL}/oauth/token/info`,
  };
}
