// What programs do with version 0.1.0. It may hold no cast and no `any`.
import { once } from 'node:events';
import express, { type RequestHandler } from 'express';
import session from 'express-session';
import passport from 'passport';
import { GitLabPkceStrategy, isolate, SignedInStrategy, SignInError } from 'passport-signin';
import { createClient, gitlab, signOut, userIdSessions } from 'passport-signin';
import type { Failure, FailureCode, RouteOptions, SignInRequest } from 'passport-signin';
import { GoogleStrategy } from 'passport-signin/classic';
import { startMockProvider } from 'passport-signin/mock';

const WORDS: Record<FailureCode, string> = {
  access_denied: 'You said no.',
  session_lost: 'The cookie is gone.',
  state_mismatch: 'Start again.',
  issuer_mismatch: 'Another provider answered.',
  code_rejected: 'The code was refused.',
  token_invalid: 'The token was refused.',
  not_allowed: 'You may not enter.',
  missing_credentials: 'Fill in both fields.',
  bad_credentials: 'Wrong name or password.',
  throttled: 'Wait a while.',
  busy: 'Try again.',
  not_signed_in: 'Sign in first.',
  reauthentication_required: 'Sign in again.',
};

function blameFor(error: unknown): string {
  if (!(error instanceof SignInError)) return 'unknown';
  switch (error.code) {
    case 'access_denied':
    case 'session_lost':
    case 'state_mismatch':
    case 'issuer_mismatch':
    case 'code_rejected':
    case 'token_invalid':
    case 'not_allowed':
    case 'missing_credentials':
    case 'bad_credentials':
    case 'throttled':
    case 'busy':
    case 'not_signed_in':
    case 'reauthentication_required':
      return 'visitor';
    case 'provider_unavailable':
    case 'provider_error':
      return 'provider';
    case 'misconfigured':
      return 'developer';
    default:
      return error.code satisfies never;
  }
}

class HintedStrategy extends GitLabPkceStrategy {
  override name = 'hinted';

  override authenticate(req: SignInRequest, options?: RouteOptions): void {
    super.authenticate(req, { ...options, loginHint: 'ada' });
  }
}

class HintedClassicStrategy extends GoogleStrategy {
  override authorizationParams(options: object): object {
    return { ...super.authorizationParams(options), login_hint: 'grace' };
  }
}

/** Its callback knows only failures, since the guard lets a signed-in user straight through. */
const guard: RequestHandler = (req, res, next) => {
  const refuse = (error: unknown, _user: false, failure: Failure) =>
    error ? next(error) : res.status(401).json({ words: WORDS[failure.code] });
  passport.authenticate('signed-in', { maxAge: 300 }, refuse)(req, res, next);
};

const app = express();
const server = app.listen(0, '127.0.0.1');
const [mock] = await Promise.all([startMockProvider(), once(server, 'listening')]);
const address = server.address();
const url = `http://127.0.0.1:${typeof address === 'object' && address?.port}`;
const options = { ...mock.gitlab, callbackURL: `${url}/auth` };

const admins = isolate(new passport.Passport(), 'admin');
const { serialize, deserialize } = userIdSessions({ findUser: (id: string) => ({ id }) });
for (const instance of [passport, admins]) {
  instance.serializeUser(serialize);
  instance.deserializeUser(deserialize);
}
passport.use(new SignedInStrategy());
passport.use(new HintedStrategy(options, ({ key }) => ({ id: key })));
admins.use(
  new HintedClassicStrategy(
    { ...mock.google, callbackURL: '/admin/auth' },
    (_accessToken, _refreshToken, profile, done) => done(null, { id: profile.emails?.[0]?.value }),
  ),
);

app.use(session({ secret: 'test', resave: false, saveUninitialized: false }));
app.use(passport.session(), admins.session());
app.get('/auth', passport.authenticate('hinted', { successRedirect: '/me' }));
app.get('/me', guard, (req, res) => res.json(req.user));
app.post('/logout', (req, res) => signOut(req).then(() => res.end()));
app.get(
  '/admin/auth',
  admins.authenticate('google', { scope: ['email'], successRedirect: '/admin' }),
);
app.get('/admin', (req, res) => res.json({ admin: admins.userOf(req) }));
app.get('/outage', async (_req, res) => {
  mock.failNext('unavailable', 'token');
  const blame = await createClient(gitlab, options).refresh('token').catch(blameFor);
  res.json({ blame });
});
console.log(url);
