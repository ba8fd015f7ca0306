import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import Koa from 'koa';
import passport from 'koa-passport';
import { createSession } from 'koa-session';
import {
  GitLabPkceStrategy,
  LocalStrategy,
  SignedInStrategy,
  signOut,
  userIdSessions,
} from 'passport-signin';
import { accountPage, homePage, loginPage } from './pages.js';
import { behindProxy, gitlab, host, isCrossSite, origin, port, secret } from './settings.js';
import { users } from './users.js';

passport.use(new GitLabPkceStrategy(gitlab, (identity) => users.findOrCreate(identity)));
passport.use(new LocalStrategy({ findUser: (username) => users.byName(username) }));
passport.use(new SignedInStrategy({ loginURL: '/login' }));

const sessions = userIdSessions({ findUser: (id: string) => users.byId(id) });
passport.serializeUser(sessions.serialize);
passport.deserializeUser(sessions.deserialize);

const router = new Router();
const afterLogin = { successReturnToOrRedirect: '/', failureMessage: true };

router.get('/', (ctx) => {
  ctx.body = homePage(ctx.state.user);
});
router.get('/account', passport.authenticate('signed-in'), (ctx) => {
  ctx.body = accountPage(ctx.state.user);
});
router.get('/login', (ctx) => {
  ctx.body = loginPage(ctx.query.returnTo, ctx.session.messages?.at(-1));
  delete ctx.session.messages;
});
// Failing back to the same address keeps the return path for the next try.
router.post('/login', (ctx, next) =>
  passport.authenticate('local', { ...afterLogin, failureRedirect: ctx.originalUrl })(ctx, next),
);
router.get(
  ['/auth/gitlab', '/auth/gitlab/callback'],
  passport.authenticate('gitlab', { ...afterLogin, failureRedirect: '/login' }),
);
router.post('/logout', async (ctx) => {
  await signOut(ctx);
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
app.use((ctx, next) => (isCrossSite(ctx) ? ctx.throw(403, 'Cross-site request refused.') : next()));
app.use(bodyParser());
app.use(createSession({ store, sameSite: 'lax', secure: behindProxy }, app));
app.use(passport.initialize());
app.use(passport.session());
app.use(router.routes());
app.listen(port, host, () => console.log(`Listening on ${origin}`));
