import formbody from '@fastify/formbody';
import { Authenticator } from '@fastify/passport';
import Fastify from 'fastify';
import {
  GitLabPkceStrategy,
  LocalStrategy,
  SignedInStrategy,
  signOut,
  userIdSessions,
} from 'passport-signin';
import { accountPage, homePage, loginPage } from './pages.js';
import { registerSession } from './session.js';
import { behindProxy, gitlab, host, isCrossSite, origin, port } from './settings.js';
import { users, type Account } from './users.js';

declare module 'fastify' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges into Fastify's
  interface PassportUser extends Account {}
}

const passport = new Authenticator();
passport.use(new GitLabPkceStrategy(gitlab, (identity) => users.findOrCreate(identity)));
passport.use(new LocalStrategy({ findUser: (username) => users.byName(username) }));
passport.use(new SignedInStrategy({ loginURL: '/login' }));

const sessions = userIdSessions({ findUser: (id: string) => users.byId(id) });
passport.registerUserSerializer(sessions.fastify.serialize);
passport.registerUserDeserializer(sessions.fastify.deserialize);

const app = Fastify({ trustProxy: (_address, hop) => behindProxy && hop === 0 });
app.addHook('onRequest', async (request, reply) => {
  if (isCrossSite(request)) return reply.code(403).send('Cross-site request refused.');
});
await app.register(formbody);
await registerSession(app);
await app.register(passport.initialize());
await app.register(passport.secureSession());

const HTML = 'text/html; charset=utf-8';
const afterLogin = { successReturnToOrRedirect: '/', failureMessage: true };

app.get('/', (request, reply) => reply.type(HTML).send(homePage(request.user)));
app.get('/account', { preValidation: passport.authenticate('signed-in') }, (request, reply) =>
  reply.type(HTML).send(accountPage(request.user!)),
);
app.get<{ Querystring: { returnTo?: unknown } }>('/login', (request, reply) => {
  const message = request.session.get('messages')?.at(-1);
  if (message) request.session.set('messages', undefined);
  return reply.type(HTML).send(loginPage(request.query.returnTo, message));
});
// Failing back to the same address keeps the return path for the next try.
app.post('/login', async (request, reply) => {
  const options = { ...afterLogin, failureRedirect: request.url };
  await passport.authenticate('local', options).call(app, request, reply);
  return reply;
});
for (const path of ['/auth/gitlab', '/auth/gitlab/callback']) {
  const options = { ...afterLogin, failureRedirect: '/login' };
  app.get(path, { preValidation: passport.authenticate('gitlab', options) }, (_, reply) => reply);
}
app.post('/logout', async (request, reply) => {
  await signOut(request);
  return reply.redirect('/');
});

await app.listen({ port, host });
console.log(`Listening on ${origin}`);
