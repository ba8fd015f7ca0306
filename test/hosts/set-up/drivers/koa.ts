import { sameOriginOnly } from 'passport-signin';
import { memoryStore } from '../../apps/koa.js';
import { SECRET } from '../../apps/site.js';
import { requireFrom } from '../../examples.js';
import { errorReplyFor } from './express.js';

const require = requireFrom('koa');
const newPassport = () => new (require('koa-passport').KoaPassport)();

export function onKoa({ hasStore }) {
  return {
    newPassport,
    stateOf: (ctx) => ctx.state,
    bodyOf: (ctx) => ctx.request.body,
    logIn: (ctx, user, options) => ctx.login(user, options),
    logOut: (ctx) => ctx.logout(),

    authenticate: (passport, names, options) => passport.authenticate(names, options),
    authorize: (passport, name, options) => passport.authorize(name, options),
    sameOriginOnly,
    withCallback: (passport, names, options, callback) => (ctx, next) =>
      passport.authenticate(names, options, (error, user) =>
        error ? Promise.reject(error) : answering(callback, user)(ctx),
      )(ctx, next),
    otherPassport() {
      const other = newPassport();
      other.serializeUser((user, done) => done(null, user.id));
      return other.initialize();
    },

    mount({ passport, routes, hasSessions, trustProxy, sessionOptions }) {
      const router = new (require('@koa/router').Router)();
      for (const { path, steps, handler } of routes) router.all(path, ...steps, answering(handler));

      const app = new (require('koa'))({ keys: [SECRET], proxy: trustProxy });
      app.use((ctx, next) =>
        next().catch((error) =>
          Object.assign(ctx, { status: error.status ?? 500, body: errorReplyFor(error) }),
        ),
      );
      app.use(require('@koa/bodyparser').bodyParser());
      const options = {
        maxAge: 'session',
        ...(hasStore && { store: memoryStore() }),
        ...sessionOptions,
      };
      if (hasSessions) app.use(require('koa-session').createSession(options, app));
      app.use(passport.initialize());
      if (hasSessions) app.use(passport.session());
      return app.use(router.routes()).callback();
    },
  };
}

const answering = (handler, user) => async (ctx) => {
  const json = await handler(ctx, undefined, user);
  if (json) ctx.body = json;
};
