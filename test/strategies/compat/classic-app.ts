import { expect } from 'chai';
import OriginalGitHub from 'passport-github2';
import OriginalGitLab from 'passport-gitlab2';
import OriginalGoogle from 'passport-google-oauth20';
import { GitHubStrategy, GitLabStrategy, GoogleStrategy } from 'passport-signin/classic';
import { startMockProvider } from 'passport-signin/mock';
import { startApp } from '../../support/app.js';
import { closingAfterEach } from '../../support/http.js';

export const originals = { google: OriginalGoogle, github: OriginalGitHub, gitlab: OriginalGitLab };
export const classic = { google: GoogleStrategy, github: GitHubStrategy, gitlab: GitLabStrategy };

const USERS = [
  {
    ...{ username: 'ada', name: 'Ada Lovelace', givenName: 'Ada', familyName: 'Lovelace' },
    ...{ avatar: 'https://pictures.example/ada.png', hostedDomain: 'mail.example' },
  },
  { username: 'sari', name: null, givenName: 'Sari', emailVerified: false },
  { username: 'nobody', name: null, email: null },
];

/** The options that an app on the originals has for the mock. */
function optionsAt({ google, github, gitlabConfidential: gitlab }) {
  const credentialsIn = ({ clientID, clientSecret }) => ({ clientID, clientSecret });
  return {
    google: {
      ...credentialsIn(google),
      authorizationURL: google.endpoints.authorization,
      tokenURL: google.endpoints.token,
      userProfileURL: google.endpoints.userinfo,
      scope: ['profile', 'email'],
    },
    github: {
      ...credentialsIn(github),
      authorizationURL: `${github.baseURL}/login/oauth/authorize`,
      tokenURL: `${github.baseURL}/login/oauth/access_token`,
      userProfileURL: `${github.baseURL}/api/v3/user`,
      userEmailURL: `${github.baseURL}/api/v3/user/emails`,
      scope: ['read:user'],
    },
    gitlab: { ...credentialsIn(gitlab), baseURL: `${gitlab.baseURL}/` },
  };
}

/** Runs a mock for the calling suite. Gives it, and `start`, which makes an app that uses it. */
export function classicApps() {
  const closing = closingAfterEach();
  const suite = { closing, start, same };
  before(async () => {
    suite.mock = await startMockProvider({ users: USERS });
    suite.options = optionsAt(suite.mock);
  });
  after(() => suite.mock.close());

  /** Expects the same observation of the original and of /classic, and gives it. */
  async function same(name, setup, observe) {
    const before = await observe(await start(originals, name, setup));
    const after = await observe(await start(classic, name, setup));
    expect(after).to.deep.equal(before);
    return after;
  }

  /** `setup.verify` answers, `app.calls` has its arguments but for `done`, and `extend` subclasses. */
  async function start(strategies, name, setup = {}) {
    const { options, route = {}, arity = 0, verify = admit, extend = (it) => it, ...host } = setup;
    const app = Object.assign(closing(await startApp(host)), { calls: [], queries: [] });
    app.routeOptions = route;
    function admit(...args) {
      const [profile, done] = args.slice(-2);
      const user = { id: `${name}-${profile?.id}` };
      app.users.set(user.id, user);
      done(null, user);
    }
    const recording = (...args) => {
      app.calls.push(args.slice(0, -1));
      return verify(...args);
    };
    Object.defineProperty(recording, 'length', { value: arity });
    const all = { ...suite.options[name], callbackURL: `/auth/${name}/callback`, ...options };
    app.strategy = new (extend(strategies[name]))(all, recording);
    app.passport.use(app.strategy);
    app.router.use((req, res, next) => {
      res.on('finish', () => app.queries.push(req.query));
      next();
    });

    /** The parameters that a new sign-in sends to the provider. */
    app.asked = async (headers) => {
      const { location } = await app.visitor(headers).get(`/auth/${name}`);
      return Object.fromEntries(new URL(location).searchParams);
    };
    /** Starts a sign-in, fills in the provider's page, and gives the callback's URL. */
    app.consent = async (visitor, form = { username: 'ada' }, path = `/auth/${name}`) => {
      const { location } = await visitor.get(path);
      return (await visitor.post(location, { form })).location;
    };
    app.signIn = async (form, visitor = app.visitor()) =>
      visitor.get(await app.consent(visitor, form));
    return app;
  }
  return suite;
}
