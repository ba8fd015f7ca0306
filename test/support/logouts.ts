import { randomUUID } from 'node:crypto';
import { SignJWT } from 'jose';
import { OidcStrategy } from 'passport-signin';
import { CLIENT } from './stand-in.js';

export const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout';

export const seconds = () => Math.floor(Date.now() / 1000);

export function logoutClaims(provider, claims) {
  const [iat, events] = [seconds(), { [LOGOUT_EVENT]: {} }];
  const usual = { iss: provider.url, aud: CLIENT.clientID, jti: randomUUID(), events };
  return { ...usual, iat, exp: iat + 120, ...claims };
}

/** A stand-in's logout token. `claims` name the session or user, and replace the usual ones. */
export function logoutToken(provider, claims, { alg, kid, privateKey } = provider.signer) {
  return new SignJWT(logoutClaims(provider, claims))
    .setProtectedHeader({ alg, kid, typ: 'logout+jwt' })
    .sign(privateKey);
}

/** Registers `oidc` with `backchannelLogout`. The app is to route /auth/oidc and /auth/logout. */
export function useCompany(app, provider, options) {
  const settings = { ...CLIENT, issuer: provider.url, callbackURL: `${app.url}/auth/oidc` };
  const strategy = new OidcStrategy(
    { ...settings, backchannelLogout: true, ...options },
    ({ id }) => app.users.get(options?.pseudonymSecret ? 'ada' : id),
  );
  app.passport.use(strategy);
  const post = (logout_token) => app.client().post('/auth/logout', { form: { logout_token } });
  return {
    strategy,
    post,
    logOut: async (claims) => (await post(await logoutToken(provider, claims))).status,

    /** Gives a visitor who has come back with an ID token that has these claims. */
    async signIn({ sub = 'ada', ...claims } = {}, visitor = app.client(), path = '/auth/oidc') {
      const { location, text } = await visitor.get(path);
      if (!location) throw new Error(`The sign-in did not start: ${text}`);
      provider.claims = claims;
      await visitor.get(provider.approve(location, sub).replace('/auth/oidc', path));
      return visitor;
    },
  };
}

/** The same with the two routes, on an app from `startSetUpApp`. */
export function addCompany(app, provider, options) {
  const company = useCompany(app, provider, options);
  app.router.get('/auth/oidc', app.passport.authenticate('oidc'), app.show);
  app.router.post('/auth/logout', async (req, res) => {
    res.sendStatus(await company.strategy.handleLogout(req));
  });
  return { ...app, ...company };
}
