// A driver lets the scenarios build an app on one host. This one says what each member is for.
import { promisify } from 'node:util';
import { Passport } from 'passport';
import { sameOriginOnly } from 'passport-signin';

export const errorReplyFor = ({ code, message }) => ({ error: { code, message } });

/** `around` wraps each route's handler. */
export function onExpress(express, sessions, around = (handler) => handler) {
  return {
    newPassport: () => new Passport(),

    /** The object on which the host puts `authInfo` and `account`. */
    stateOf: (req) => req,
    bodyOf: (req) => req.body,
    /** The host's own ways to log in and out. */
    logIn: (req, user, options) => promisify(req.login).call(req, user, options),
    logOut: (req) => promisify(req.logout).call(req),

    // Each of these gives a step of a route.
    authenticate: (passport, names, options) => passport.authenticate(names, options),
    authorize: (passport, name, options) => passport.authorize(name, options),
    sameOriginOnly,
    /** `callback(req, res, user)` answers as a handler does. */
    withCallback: (passport, names, options, callback) => (req, res, next) =>
      passport.authenticate(names, options, (error, user) =>
        error ? next(error) : answering(callback, user)(req, res, next),
      )(req, res, next),
    /** The `initialize()` of a second Passport, which is not set up. */
    otherPassport() {
      const other = new Passport();
      other.serializeUser((user, done) => done(null, user.id));
      return other.initialize();
    },

    /** Gives the app's request handler. */
    async mount({ passport, routes, hasSessions, trustProxy = false, closing }) {
      const app = express().set('trust proxy', trustProxy);
      app.use(express.json(), express.urlencoded({ extended: false }));
      app.use(hasSessions ? [await sessions(closing), passport.session()] : passport.initialize());
      for (const { path, steps, handler } of routes)
        app.all(path, ...steps, around(answering(handler)));
      return app.use((error, _req, res, _next) => {
        res.status(error.status ?? 500).json(errorReplyFor(error));
      });
    },
  };
}

function answering(handler, user) {
  return async (req, res, next) => {
    try {
      const json = await handler(req, res, user);
      if (json) res.json(json);
    } catch (error) {
      next(error);
    }
  };
}
