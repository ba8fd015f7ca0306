// Compiled as an ES module and as CommonJS. It may hold no cast and no `any`.
import { once } from 'node:events';
import express from 'express';
import session from 'express-session';
import passport from 'passport';
import { GitLabPkceStrategy, isolate, SignedInStrategy, userIdSessions } from 'passport-signin';
import { GitHubStrategy, GoogleStrategy } from 'passport-signin/classic';
import type { GoogleProfile, TokenParams, VerifyCallback } from 'passport-signin/classic';
import { signedInCookie, startMockProvider } from 'passport-signin/mock';
import { SqliteSessionStore } from 'passport-signin/sqlite';

declare global {
  namespace Express {
    interface User {
      id: string;
    }
  }
}

async function main(): Promise<void> {
  const app = express();
  const server = app.listen(0, '127.0.0.1');
  const [mock] = await Promise.all([startMockProvider(), once(server, 'listening')]);
  const address = server.address();
  const url = `http://127.0.0.1:${typeof address === 'object' && address?.port}`;

  const options = { ...mock.gitlab, callbackURL: `${url}/auth` };
  passport.use(new GitLabPkceStrategy(options, (identity) => ({ id: identity.key })));
  passport.use(new SignedInStrategy());

  const admins = isolate(new passport.Passport(), 'admin');
  admins.use(
    new GitHubStrategy(
      { ...mock.github, callbackURL: '/admin/auth', passReqToCallback: true },
      (req, _accessToken, _refreshToken, profile, done) => {
        done(null, req.path === '/admin/auth' && { id: profile.username ?? profile.nodeId });
      },
    ),
  );
  admins.use(
    new GoogleStrategy(mock.google, (_accessToken, _refreshToken, profile, done) => {
      done(null, !!profile.emails?.[0]?.verified && { id: profile.id });
    }),
  );

  // TypeScript cannot infer the longer of two signatures, so this one is written out.
  const withParams = (
    _accessToken: string,
    _refreshToken: string,
    params: TokenParams,
    profile: GoogleProfile,
    done: VerifyCallback,
  ): void => done(null, params.expires_in > 0 && { id: profile.id });
  admins.use('google-offline', new GoogleStrategy(mock.google, withParams));

  const sessions = userIdSessions({ findUser: (id: string) => ({ id }) });
  passport.serializeUser(sessions.serialize);
  passport.deserializeUser(sessions.deserialize);
  admins.serializeUser(sessions.serialize);
  admins.deserializeUser(sessions.deserialize);

  const store = new SqliteSessionStore(':memory:', { ttl: 60 });
  app.use(session({ store, secret: 'test', resave: false, saveUninitialized: false }));
  app.use(passport.session(), admins.session());

  app.get(
    '/auth',
    passport.authenticate('gitlab', {
      loginHint: 'ada',
      params: { ui_locales: 'en' },
      returnTo: '/notes',
      state: { plan: 'pro' },
    }),
    async (req, res) => {
      const returnTo: string | undefined = req.authInfo?.returnTo;
      const id = req.user?.id ?? '';
      const { length } = await store.sessionsOf(id);
      res.json({ id, returnTo, state: req.authInfo?.state, sessions: length });
    },
  );
  app.get('/settings', passport.authenticate('signed-in', { maxAge: 300 }));
  app.get('/admin/google', admins.authenticate('google', { accessType: 'offline', hd: '*' }));
  app.get('/admin/auth', admins.authenticate('github', { loginHint: 'grace' }), (req, res) => {
    res.json({ admin: admins.userOf(req)?.id });
  });
  app.post('/admin/logout', (req, res) => admins.signOut(req).then(() => res.end()));

  // @ts-expect-error A misspelt option does not compile, so the types above are not `any`.
  passport.authenticate('gitlab', { loginHnit: 'ada' });
  console.log(url);
}

/** A subclass as apps have it for passport-google-oauth20. */
export class StaffStrategy extends GoogleStrategy.Strategy {
  override authenticate(req: express.Request, options?: object): void {
    if (req.query.closed) return this.error(new Error('Closed'));
    if (req.query.banned) return this.fail({ message: 'Banned' }, 403);
    super.authenticate(req, options);
  }

  override userProfile(token: string, done: (error?: Error | null, profile?: object) => void) {
    this._oauth2.get('https://id.example/me', token, (error, body) => done(error, { body }));
  }
}

export const cookieFor = (id: string): Promise<string> =>
  signedInCookie(express(), passport, { id }, { age: 60 });

void main();
