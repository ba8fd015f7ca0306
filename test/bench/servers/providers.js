// An app with one provider strategy, ours or the peer's. Each learns the name and e-mail address.
import { Strategy as PeerGitHub } from 'passport-github2';
import { Strategy as PeerGitLab } from 'passport-gitlab2';
import { Strategy as PeerGoogle } from 'passport-google-oauth20';
import { GitHubStrategy, GitLabPkceStrategy, GoogleStrategy } from '#signin';
import { passportApp, showUser } from '../support/app.js';
import { expose, listen, settings } from '../support/child.js';

const { provider, options, peer } = settings;
const { app, passport, store } = passportApp({ peer });
const url = await listen(app);
const callbackURL = `${url}/callback`;

function ourStrategy() {
  const classes = { google: GoogleStrategy, gitlab: GitLabPkceStrategy, github: GitHubStrategy };
  const verify = ({ profile }) => ({ id: profile.email });
  return new classes[provider]({ ...options, callbackURL, profile: true }, verify);
}

function peerStrategy() {
  const { clientID, clientSecret, baseURL, endpoints } = options;
  const shared = { clientID, clientSecret, callbackURL, state: true };
  const verify = (_access, _refresh, { emails }, done) => done(null, { id: emails[0].value });
  if (provider === 'gitlab') return new PeerGitLab({ ...shared, baseURL: `${baseURL}/` }, verify);
  if (provider === 'google') {
    const { authorization: authorizationURL, token: tokenURL, userinfo } = endpoints;
    const own = { authorizationURL, tokenURL, userProfileURL: userinfo };
    return new PeerGoogle({ ...shared, ...own, scope: ['profile', 'email'] }, verify);
  }
  const own = {
    authorizationURL: `${baseURL}/login/oauth/authorize`,
    tokenURL: `${baseURL}/login/oauth/access_token`,
    userProfileURL: `${baseURL}/api/v3/user`,
    userEmailURL: `${baseURL}/api/v3/user/emails`,
  };
  return new PeerGitHub({ ...shared, ...own, scope: ['user:email'] }, verify);
}

passport.use(provider, peer ? peerStrategy() : ourStrategy());
app.get(['/start', '/callback'], passport.authenticate(provider), showUser);
expose({ url, emptyStore: () => store.sessions.clear() });
