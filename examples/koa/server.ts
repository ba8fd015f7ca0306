import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import Koa from 'koa';
import koaPassport from 'koa-passport';
import { createSession } from 'koa-session';
import {
  failureOf,
  GitLabPkceStrategy,
  LocalStrategy,
  sameOriginOnly,
  setUpSignIn,
} from 'passport-signin';
import { accountPage, homePage, loginPage } from '../common/pages.js';
import {
  behindProxy,
  gitlab,
  host,
  origin,
  port,
  secret,
  trustedOrigins,
} from '../common/settings.js';
import { users } from '../common/users.js';

const passport = setUpSignIn(koaPassport, {
  findUser: (id) => users.byId(id),
  loginURL: '/login',
  trustedOrigins,
});
passport.use(new GitLabPkceStrategy(gitlab, (identity) => users.findOrCreate(identity)));
passport.use(new LocalStrategy({ findUser: (username) => users.byName(username) }));

const router = new Router();
const land = { successReturnToOrRedirect: '/' };

// Wherever the library takes a request, give it the context.
router.get('/', (ctx) => {
  ctx.body = homePage(passport.userOf(ctx));
});
router.get('/account', passport.authenticate('signed-in'), (ctx) => {
  ctx.body = accountPage(passport.userOf(ctx)!);
});
router.get('/login', (ctx) => {
  ctx.body = loginPage(ctx.query.returnTo, failureOf(ctx));
});
router.post('/login', passport.authenticate('local', land));
router.get(['/auth/gitlab', '/auth/gitlab/callback'], passport.authenticate('gitlab', land));
router.post('/logout', async (ctx) => {
  await passport.signOut(ctx);
  ctx.redirect('/');
});

// Stands in for your store. Without one, a copy of the cookie would outlive a sign-out.
const stored = new Map<string, string>();
const store = {
  get: async (key: string) => JSON.parse(stored.get(key) ?? 'null'),
  set: async (key: string, data: object) => void stored.set(key, JSON.stringify(data)),
  destroy: async (key: string) => void stored.delete(key),
};

const app = new Koa({ keys: [secret], proxy: behindProxy, maxIpsCount: 1 });
app.use(sameOriginOnly({ trustedOrigins }));
app.use(bodyParser());
app.use(createSession({ store, sameSite: 'lax', secure: behindProxy }, app));
app.use(passport.initialize());
app.use(passport.session());
app.use(router.routes());
app.listen(port, host, () => console.log(`Listening on ${origin}`));
