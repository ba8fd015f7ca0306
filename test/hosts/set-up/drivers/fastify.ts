import { sameOriginOnly } from 'passport-signin';
import { delayReplies, registerSessions } from '../../apps/fastify.js';
import { requireFrom } from '../../examples.js';
import { errorReplyFor } from './express.js';

const require = requireFrom('fastify');

/** `newStore` is for @fastify/session. Without it the app uses @fastify/secure-session. */
export function onFastify(newStore, fastify = require('fastify')) {
  return {
    newPassport: (options) => new (require('@fastify/passport').Authenticator)(options),
    stateOf: (request) => request,
    bodyOf: (request) => request.body,
    logIn: (request, user, options) => request.logIn(user, options),
    logOut: (request) => request.logOut(),

    authenticate: (passport, names, options) => passport.authenticate(names, options),
    authorize: (passport, name, options) => passport.authorize(name, options),
    sameOriginOnly,
    withCallback: (passport, names, options, callback) =>
      passport.authenticate(names, options, (request, reply, error, user) =>
        error ? Promise.reject(error) : answering(callback, user)(request, reply),
      ),

    async mount({ passport, routes, hasSessions, trustProxy, closing, prepare }) {
      const app = closing(fastify({ trustProxy }));
      await prepare?.(app);
      await app.register(require('@fastify/formbody'));
      if (hasSessions) await registerSessions(app, newStore?.(closing));
      else app.decorateRequest('session', null);
      await app.register(passport.initialize());
      if (hasSessions) await app.register(passport.secureSession());
      delayReplies(app);
      app.setErrorHandler((error, _request, reply) => {
        reply.code(error.status ?? 500).send(errorReplyFor(error));
      });
      for (const { path, steps, handler } of routes) {
        app.all(path, { preValidation: steps }, answering(handler));
      }
      await app.ready();
      return app.routing;
    },
  };
}

const answering = (handler, user) => async (request, reply) => {
  const json = await handler(request, reply, user);
  return json ? reply.send(json) : reply;
};
