import OAuth2Strategy from 'passport-oauth2';
import { GitLabPkceStrategy } from 'passport-signin';
import { serve } from '../support/http.js';
import { startSetUpApp } from '../support/set-up-app.js';

/**
 * An app with GitLab at /auth/gitlab, and another package's strategy at /auth/other. Both providers
 * take any code, and it always stands for Ada.
 */
export async function startStepsApp() {
  const app = await startSetUpApp({ options: { rememberFor: 3600 } });
  const tokens = { access_token: 'token', token_type: 'Bearer' };
  const provider = await serve((_req, res) => res.end(JSON.stringify(tokens)));
  const client = { clientID: 'fixture', callbackURL: 'https://app.example/auth/callback' };
  const ada = app.users.get('ada');

  const tokenInfo = { application: { uid: client.clientID }, resource_owner_id: 1 };
  const fetch = async (_url, { body }) => Response.json(body ? tokens : tokenInfo);
  app.passport.use(new GitLabPkceStrategy({ ...client, fetch }, () => ada));
  const endpoints = { authorizationURL: provider.url, tokenURL: provider.url };
  app.passport.use(
    'other',
    new OAuth2Strategy({ ...client, ...endpoints, state: false }, (_a, _r, _p, done) =>
      done(null, ada),
    ),
  );
  for (const name of ['gitlab', 'other']) {
    app.router.all(
      `/auth/${name}`,
      app.passport.authenticate(name, { successReturnToOrRedirect: '/home' }),
    );
  }
  return { ...app, close: () => Promise.all([app.close(), provider.close()]) };
}
