// An app with GitHub and a sign-out, ours or the usual packages', that lists its calls to the store.
import { Strategy as PeerGitHub } from 'passport-github2';
import { GitHubStrategy, safeStore } from '#signin';
import { MapStore, passportApp, showUser } from '../support/app.js';
import { expose, listen, settings } from '../support/child.js';

const { options, peer, safe } = settings;

const calls = [];
const counted = Object.assign(new MapStore(), { touch: (_id, _data, done) => done() });
for (const method of ['get', 'set', 'touch', 'destroy']) {
  const original = counted[method].bind(counted);
  counted[method] = (id, ...args) => {
    calls.push(id.startsWith('signin-') ? `${method} mark` : method);
    original(id, ...args);
  };
}

const store = safe ? safeStore(counted) : counted;
const { app, passport } = passportApp({ store, peer, setUp: peer ? undefined : {} });
const url = await listen(app);
const callbackURL = `${url}/callback`;

function peerStrategy({ clientID, clientSecret, baseURL }) {
  const urls = {
    authorizationURL: `${baseURL}/login/oauth/authorize`,
    tokenURL: `${baseURL}/login/oauth/access_token`,
    userProfileURL: `${baseURL}/api/v3/user`,
  };
  const verify = (_access, _refresh, { username }, done) => done(null, { id: username });
  return new PeerGitHub({ clientID, clientSecret, callbackURL, state: true, ...urls }, verify);
}

const verify = ({ profile }) => ({ id: profile.username });
passport.use(
  peer
    ? peerStrategy(options)
    : new GitHubStrategy({ ...options, callbackURL, profile: true }, verify),
);
app.get(['/start', '/callback'], passport.authenticate('github'), showUser);
app.get('/me', showUser);
app.get('/logout', (req, res, next) => {
  const done = (error) => (error ? next(error) : res.json({ id: null }));
  if (peer) req.logout(done);
  else passport.signOut(req).then(done, done);
});
expose({ url, takeCalls: () => calls.splice(0) });
