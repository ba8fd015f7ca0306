// Uses Nest as docs/hosts.md teaches: its own guard, a filter that answers failures, and `signIn`.
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { failureOf, sameOriginOnly } from 'passport-signin';
import { storedSessions } from '../../apps/express.js';
import { delayReplies, registerSessions } from '../../apps/fastify.js';
import { freshGlobalPassport, routesOf } from '../../apps/nest.js';
import { requireFrom } from '../../examples.js';
import { errorReplyFor } from './express.js';

export const onNest = () =>
  onAdapter(requireFrom('nest'), async (create, { passport, hasSessions, trustProxy = false }) => {
    const app = await create();
    app.set('trust proxy', trustProxy);
    app.use(hasSessions ? [storedSessions(), passport.session()] : passport.initialize());
    await app.init();
    return app.getHttpAdapter().getInstance();
  });

export function onNestWithFastify() {
  const require = createRequire(new URL('../../nest-on-fastify/', import.meta.url));
  return onAdapter(require, async (create, { passport, hasSessions, trustProxy }) => {
    const { FastifyAdapter } = require('@nestjs/platform-fastify');
    const app = await create(new FastifyAdapter({ trustProxy }));
    const fastify = app.getHttpAdapter().getInstance();
    const { MemoryStore } = requireFrom('fastify')('@fastify/session');
    if (hasSessions) await registerSessions(fastify, new MemoryStore());
    fastify.addHook('preValidation', hasSessions ? passport.session() : passport.initialize());
    delayReplies(fastify);
    await app.init();
    await fastify.ready();
    return fastify.routing;
  });
}

function onAdapter(require, start) {
  const requestIn = (context) => context.switchToHttp().getRequest();
  const responseIn = (context) => context.switchToHttp().getResponse();
  const guardFor = (names, options) =>
    class extends require('@nestjs/passport').AuthGuard(names) {
      getAuthenticateOptions = () => options;
    };
  const fromMiddleware = (middleware) => ({
    guard: {
      canActivate: (context) =>
        promisify(middleware)(requestIn(context), responseIn(context)).then(() => true),
    },
  });

  return {
    newPassport: () => freshGlobalPassport(require),
    stateOf: (req) => req,
    bodyOf: (req) => req.body,
    logIn(req, user, options) {
      const guard = new (require('@nestjs/passport').AuthGuard('local'))(options);
      return guard.logIn(Object.create(req, loginFor(req, user)));
    },
    logOut: (req) => promisify(req.logout).call(req),

    // A step is a guard, and what the handler does first. That gives true if it has answered.
    authenticate: (passport, names, options) => ({
      guard: guardFor(names, options),
      async first(req, res) {
        if (options.session === false || options.assignProperty) return false;
        if (names === 'signed-in' || !req.user) return false;
        await passport.signIn(req, req.user);
        const landing = options.successReturnToOrRedirect;
        if (landing) res.redirect(req.authInfo?.returnTo ?? landing);
        return Boolean(landing);
      },
    }),
    authorize: (_passport, name, options) => ({
      guard: guardFor(name, { ...options, assignProperty: 'account', property: 'account' }),
    }),
    sameOriginOnly: (options) => fromMiddleware(sameOriginOnly(options)),
    withCallback: (_passport, names, options, callback) => ({
      guard: class extends guardFor(names, { ...options, property: 'given' }) {
        handleRequest(error, user) {
          if (error) throw error;
          return user;
        }
      },
      first: (req, res) => answer(res, callback(req, res, req.given)),
    }),

    mount(settings) {
      const { passport, routes, closing } = settings;
      const { All, Module, UnauthorizedException } = require('@nestjs/common');
      const { Routes, route } = routesOf(require);
      for (const { path, steps, handler } of routes) {
        const guards = steps.map(({ guard }) => guard);
        route(All(path), guards, async (req, res) => {
          for (const { first } of steps) if (await first?.(req, res)) return;
          await answer(res, handler(req, res));
        });
      }
      class App {}
      Module({ controllers: [Routes] })(App);

      const filter = {
        catch(error, context) {
          const [req, res] = [requestIn(context), responseIn(context)];
          const code = failureOf(req)?.code;
          const isRefusal = code && (error instanceof UnauthorizedException || error.code === code);
          if (isRefusal) passport.sendFailure(req, res);
          else res.status(error.status ?? 500).send(errorReplyFor(error));
        },
      };
      const create = async (...adapter) => {
        const { NestFactory } = require('@nestjs/core');
        const app = closing(await NestFactory.create(App, ...adapter, { logger: false }));
        return app.useGlobalFilters(filter);
      };
      return start(create, settings);
    },
  };
}

/** The guard's `logIn` takes its user from the request, and the scenarios must not set that. */
const loginFor = (req, user) => ({ user: { value: user }, logIn: { value: req.logIn.bind(req) } });

async function answer(res, result) {
  const json = await result;
  if (json) res.send(json);
  return true;
}
