import { setImmediate } from 'node:timers/promises';
import { signOut } from 'passport-signin';
import { requireFrom } from '../examples.js';
import { GITLAB_PATHS, loginOptions, RECENT, SECRET } from './site.js';

const require = requireFrom('fastify');

export async function fastifyApp(site, store) {
  const passport = new (require('@fastify/passport').Authenticator)();
  site.addStrategiesTo(passport);
  passport.registerUserSerializer(site.sessions.fastify.serialize);
  passport.registerUserDeserializer(site.sessions.fastify.deserialize);

  const app = require('fastify')();
  await app.register(require('@fastify/formbody'));
  await registerSessions(app, store);
  await app.register(passport.initialize());
  await app.register(passport.secureSession());
  delayReplies(app);

  const guard = (options) => ({ preValidation: passport.authenticate('signed-in', options) });
  const account = async (request) => site.accountPage(request.user);
  app.get('/', async (request) => site.homePage(request.user));
  // A later hook that counts on the guard, as a check of roles would.
  const preHandler = async (request) => request.user.id;
  app.get('/account', { ...guard(), preHandler }, account);
  app.get('/recent', guard(RECENT), account);
  app.post('/check', { preHandler: passport.authenticate('local', { session: false }) }, account);
  app.get('/login', async (request) => site.loginPage(request.session));
  app.post('/login', async (request, reply) => {
    await passport.authenticate('local', loginOptions(request.url))(request, reply);
    return reply;
  });
  for (const path of GITLAB_PATHS) {
    const preValidation = passport.authenticate('gitlab', loginOptions('/login'));
    app.get(path, { preValidation }, (_request, reply) => reply);
  }
  app.get('/link', { preValidation: passport.authorize('gitlab') }, async (request) =>
    site.linkPage(request.account),
  );
  app.post('/logout', (request, reply) => signOut(request).then(() => reply.redirect('/')));
  await app.ready();
  return app.routing;
}

/** Uses @fastify/session with the store, and without one @fastify/secure-session. */
export async function registerSessions(app, store) {
  if (store) {
    await app.register(require('@fastify/cookie'));
    const options = { secret: SECRET, store, saveUninitialized: false, cookie: { secure: false } };
    await app.register(require('@fastify/session'), options);
  } else {
    const options = { key: Buffer.from(SECRET).subarray(0, 32), cookie: { path: '/' } };
    await app.register(require('@fastify/secure-session'), options);
  }
}

/** Makes replies leave a moment late, as they do behind compression or a store on the network. */
export function delayReplies(app) {
  app.addHook('onSend', (_request, _reply, payload) => setImmediate(payload));
}
