// Apps with no session middleware, one for each kind of provider flow.
import { GitHubStrategy, GitLabPkceStrategy, OidcStrategy } from 'passport-signin';
import * as classic from 'passport-signin/classic';
import { startMockProvider } from 'passport-signin/mock';
import { apple } from '../strategies/providers/dialects/apple.js';
import { customOAuth1 } from '../strategies/providers/dialects/custom.js';
import { startOAuth1 } from '../strategies/providers/support/oauth1.js';
import { startOAuth2 } from '../strategies/providers/support/oauth2.js';
import { Visitor } from '../support/http.js';

const USER = { id: 'ada' };
const verify = (_identity) => USER;
const classicVerify = (_accessToken, _refreshToken, _profile, done) => done(null, USER);

const atMock = (name) => async () => {
  const mock = await startMockProvider();
  async function answer(location, { cancel = false } = {}) {
    const form = cancel ? { cancel: '' } : { username: 'ada' };
    const url = new URL((await new Visitor(mock.url).post(location, { form })).location);
    return { url: url.origin + url.pathname, params: Object.fromEntries(url.searchParams) };
  }
  return { options: mock[name], answer, close: mock.close };
};

const atStandIn = (start, subject) => async () => {
  const provider = await start(subject.dialect);
  const options = { ...subject.options, ...provider.options, fetch: provider.fetch };
  return { ...provider, options };
};

const ours = (Strategy, startProvider) => ({ Strategy, startProvider, verify });
const classicGitLab = (application) => ({
  Strategy: classic.GitLabStrategy,
  startProvider: atMock(application),
  verify: classicVerify,
  // It needs no `session: false`, which most apps give only to the callback route.
  route: { session: undefined, assignProperty: 'user' },
});

export const FLOWS = {
  'OAuth 2': ours(GitHubStrategy, atMock('github')),
  'OpenID Connect': ours(OidcStrategy, atMock('oidc')),
  'OAuth 1': ours(customOAuth1.Strategy, atStandIn(startOAuth1, customOAuth1)),
  'a posted callback': { ...ours(apple.Strategy, atStandIn(startOAuth2, apple)), profile: true },
  '/classic': classicGitLab('gitlabConfidential'),
};

export const PUBLIC_FLOWS = {
  'a public client': ours(GitLabPkceStrategy, atMock('gitlab')),
  'a public /classic client': classicGitLab('gitlab'),
};

/**
 * Runs the flow's provider for the calling suite. Gives a function that makes an app with the routes
 * /auth and /auth/callback. Apps with the same `callbackURL` are servers of one site.
 */
export function sitesFor(flow, startApp) {
  let provider;
  before(async () => (provider = await flow.startProvider()));
  after(() => provider.close());

  return async ({ route = {}, client = {}, ...appOptions } = {}) => {
    const app = await startApp({ sessions: null, ...appOptions });
    const { callbackURL = `${app.url}/auth/callback` } = client;
    const options = { ...provider.options, profile: flow.profile, ...client, callbackURL };
    const strategy = new flow.Strategy(options, flow.verify);
    app.passport.use('provider', strategy);
    const authenticate = app.authenticate('provider', { session: false, ...flow.route, ...route });
    app.router.all(['/auth', '/auth/callback'], authenticate, app.show);

    const site = {
      ...app,
      strategy,
      callbackURL,
      answer: (location, choice) => provider.answer(location, choice),

      /** Starts a sign-in, and gives the provider's answer. */
      async begin(visitor, returnTo = undefined, choice = {}) {
        const query = returnTo ? `?returnTo=${encodeURIComponent(returnTo)}` : '';
        const { location, text } = await visitor.get(`/auth${query}`);
        if (!location) throw new Error(`The sign-in did not start: ${text}`);
        return provider.answer(location, choice);
      },

      /** The path of the GET that ends a sign-in. As in a browser, a posted answer has no cookie. */
      async pathFor({ params, posted }) {
        if (!posted) return `/auth/callback?${new URLSearchParams(params)}`;
        const { location } = await app.client().post('/auth/callback', { form: params });
        return `/auth/callback${new URL(location).search}`;
      },

      finish: async (visitor, answer) => visitor.get(await site.pathFor(answer)),
      signIn: async (visitor) => site.finish(visitor, await site.begin(visitor)),
    };
    return site;
  };
}

/** The user whom a reply signed in, or else the code that it has. */
export const outcomeOf = ({ json, text }) => json?.id ?? json?.code ?? text;

/** The length of the visitor's Cookie header. */
export const cookieBytesOf = ({ cookies }) =>
  [...cookies].map((pair) => pair.join('=')).join('; ').length;
