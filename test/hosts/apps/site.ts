import { createServer } from 'node:http';
import {
  GitLabPkceStrategy,
  hashPassword,
  LocalStrategy,
  SignedInStrategy,
  userIdSessions,
} from 'passport-signin';
import { startMockProvider } from 'passport-signin/mock';
import { serve } from '../../support/http.js';
import { PASSWORD } from '../person.js';

export const SECRET = 'a secret for tests, of 32 characters or more';
export const GITLAB_PATHS = ['/auth/gitlab', '/auth/gitlab/callback'];
export const RECENT = { maxAge: 600 };

export const loginOptions = (failureRedirect) => ({
  successReturnToOrRedirect: '/',
  failureRedirect,
  failureMessage: true,
});

/**
 * Serves a test app. `mount(site)` wires the parts below into one host and gives a request handler
 * with the examples' routes, plus /recent (the guard with `maxAge`), /check (a password in front
 * of a handler) and /link (`authorize`).
 */
export async function startSite(mount) {
  const { server, url, close } = await serve(createServer());
  const provider = await startMockProvider();
  const passwordHash = await hashPassword(PASSWORD, { cost: 4 });
  const users = new Map();
  const owners = new Map();
  const admitted = [];

  const site = {
    url,
    provider,
    users,
    /** Who reached a guarded handler. */
    admitted,
    reset() {
      users.clear();
      owners.clear();
      admitted.length = 0;
      users.set('ada', { id: 'ada', passwordHash, stamp: 1 });
    },
    close: () => Promise.all([close(), provider.close()]),

    gitlab: { ...provider.gitlab, callbackURL: `${url}/auth/gitlab/callback`, profile: true },
    verify({ key, linkTo, profile }) {
      if (!owners.has(key)) owners.set(key, linkTo?.id ?? profile.displayName);
      const id = owners.get(key);
      if (!users.has(id)) users.set(id, { id, stamp: 1 });
      return users.get(id);
    },
    local: { findUser: (name) => users.get(name), cost: 4 },
    guard: new SignedInStrategy({ loginURL: '/login' }),
    sessions: userIdSessions({ findUser: (id) => users.get(id), stampOf: (user) => user.stamp }),
    addStrategiesTo(passport) {
      passport.use(new GitLabPkceStrategy(site.gitlab, site.verify));
      passport.use(new LocalStrategy(site.local));
      passport.use(site.guard);
    },

    homePage: (user) => `<h1>${user ? `Signed in as ${user.id}` : 'Not signed in'}</h1>`,
    linkPage: (account) => `<h1>Linked to ${account.id}</h1>`,
    accountPage(user) {
      admitted.push(user?.id);
      return `<h1>Account of ${user?.id}</h1>`;
    },
    loginPage(session) {
      const message = session.messages?.at(-1);
      if (!message) return '<h1>Sign in</h1>';
      session.messages = undefined;
      return `<p role="alert">${message}</p>`;
    },
  };
  site.reset();
  try {
    server.on('request', await mount(site));
  } catch (error) {
    await site.close();
    throw error;
  }
  return site;
}
