// Everything that this app asks of Passport.
import { promisify } from 'node:util';
import type { Request, RequestHandler } from 'express';
import { Passport } from 'passport';
import { LocalStrategy, SignedInStrategy, userIdSessions } from 'passport-signin';
import type { Failure, SignInInfo } from 'passport-signin';
import type { Services } from './app.js';
import { Refusal } from './messages.js';
import { deviceOf } from './text.js';
import type { User } from './users.js';

declare module 'express-session' {
  interface SessionData {
    /** For the list on the profile page. */
    device: { label: string; since: number };
  }
}

export type Auth = ReturnType<typeof createAuth>;

export function createAuth({ users, providers, sessions, url }: Services) {
  const passport = new Passport();

  const { serialize, deserialize } = userIdSessions({
    findUser: (id: number) => users.byId(id),
    stampOf: (user) => user.stamp,
  });
  passport.serializeUser(serialize);
  passport.deserializeUser(deserialize);

  passport.use(new SignedInStrategy({ loginURL: '/login' }));
  passport.use(
    new LocalStrategy({
      findUser: (username) => users.byName(username),
      onRehash: (user, newHash, oldHash) => users.replaceHash(user, newHash, oldHash),
      throttle: sessions.throttle,
    }),
  );
  for (const { name, createStrategy } of providers) {
    passport.use(
      createStrategy(`${url}/auth/${name}/callback`, ({ key, linkTo }) =>
        users.ownerOf(key, linkTo as User | undefined),
      ),
    );
  }

  /** `passport.authenticate`, except that a failure goes on as a `Refusal`, to be put in words. */
  function authenticate(strategy: string): RequestHandler {
    return (req, res, next) => {
      const finish = (error: unknown, user: User | false, info: Failure & SignInInfo) => {
        if (error) return next(error);
        req.authInfo = info; // Has the return path, after a failure too.
        if (!user) {
          if (info.retryAfter) res.set('Retry-After', String(info.retryAfter));
          return next(new Refusal(info.code));
        }
        logIn(req, user).then(() => next(), next);
      };
      passport.authenticate(strategy, finish)(req, res, next);
    };
  }

  /** The strategy sends a browser's GET to the sign-in page. This sends a posted form there too. */
  function guard(options: { maxAge?: number } = {}): RequestHandler {
    return (req, res, next) => {
      const refuse = (error: unknown, _user: false, failure: Failure) => {
        if (error || req.method !== 'POST') return next(error ?? new Refusal(failure.code));
        const query = new URLSearchParams({ returnTo: req.baseUrl, notice: failure.code });
        res.redirect(303, `/login?${query}`);
      };
      passport.authenticate('signed-in', options, refuse)(req, res, next);
    };
  }

  return { passport, authenticate, guard };
}

/** The user on a route behind the `signed-in` guard. */
export const userOf = (req: Request) => req.user as User;

/** Starts a new session for the user, with the user's current stamp. */
export async function logIn(req: Request, user: User): Promise<void> {
  await promisify<User>(req.login.bind(req))(user);
  req.session.device = { label: deviceOf(req.get('user-agent')), since: Date.now() };
  await saveSession(req);
}

export const saveSession = (req: Request) => promisify(req.session.save.bind(req.session))();
