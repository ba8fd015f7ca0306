import formbody from '@fastify/formbody';
import { Authenticator } from '@fastify/passport';
import Fastify from 'fastify';
import {
  failureOf,
  GitLabPkceStrategy,
  LocalStrategy,
  sameOriginOnly,
  setUpSignIn,
} from 'passport-signin';
import { accountPage, homePage, loginPage } from '../common/pages.js';
import { behindProxy, gitlab, host, origin, port, trustedOrigins } from '../common/settings.js';
import { users } from '../common/users.js';
import { registerSession } from './session.js';

const passport = setUpSignIn(new Authenticator(), {
  findUser: (id) => users.byId(id),
  loginURL: '/login',
  trustedOrigins,
});
passport.use(new GitLabPkceStrategy(gitlab, (identity) => users.findOrCreate(identity)));
passport.use(new LocalStrategy({ findUser: (username) => users.byName(username) }));

const app = Fastify({ trustProxy: (_address, hop) => behindProxy && hop === 0 });
app.addHook('onRequest', sameOriginOnly({ trustedOrigins }));
await app.register(formbody);
await registerSession(app);
await app.register(passport.initialize());
await app.register(passport.secureSession());

const HTML = 'text/html; charset=utf-8';
const land = { successReturnToOrRedirect: '/' };

app.get('/', (request, reply) => reply.type(HTML).send(homePage(passport.userOf(request))));
app.get('/account', { preValidation: passport.authenticate('signed-in') }, (request, reply) =>
  reply.type(HTML).send(accountPage(passport.userOf(request)!)),
);
app.get<{ Querystring: { returnTo?: unknown } }>('/login', (request, reply) =>
  reply.type(HTML).send(loginPage(request.query.returnTo, failureOf(request))),
);
// These routes always answer for themselves, so Passport is their handler.
app.post('/login', passport.authenticate('local', land));
app.get('/auth/gitlab', passport.authenticate('gitlab', land));
app.get('/auth/gitlab/callback', passport.authenticate('gitlab', land));
app.post('/logout', async (request, reply) => {
  await passport.signOut(request);
  return reply.redirect('/');
});

await app.listen({ port, host });
console.log(`Listening on ${origin}`);
