import { signOut } from 'passport-signin';
import { requireFrom } from '../examples.js';
import { GITLAB_PATHS, loginOptions, RECENT, SECRET } from './site.js';

const require = requireFrom('koa');

export function koaApp(site, { hasStore }) {
  const Koa = require('koa');
  const passport = new (require('koa-passport').KoaPassport)();
  site.addStrategiesTo(passport);
  passport.serializeUser(site.sessions.serialize);
  passport.deserializeUser(site.sessions.deserialize);

  const router = new (require('@koa/router').Router)();
  const account = (ctx) => (ctx.body = site.accountPage(ctx.state.user));
  router.get('/', (ctx) => (ctx.body = site.homePage(ctx.state.user)));
  router.get('/account', passport.authenticate('signed-in'), account);
  router.get('/recent', passport.authenticate('signed-in', RECENT), account);
  router.post('/check', passport.authenticate('local', { session: false }), account);
  router.get('/login', (ctx) => (ctx.body = site.loginPage(ctx.session)));
  router.post('/login', (ctx, next) =>
    passport.authenticate('local', loginOptions(ctx.url))(ctx, next),
  );
  router.get(GITLAB_PATHS, passport.authenticate('gitlab', loginOptions('/login')));
  router.get('/link', passport.authorize('gitlab'), (ctx) => {
    ctx.body = site.linkPage(ctx.state.account);
  });
  router.post('/logout', (ctx) => signOut(ctx).then(() => ctx.redirect('/')));

  const app = Object.assign(new Koa({ keys: [SECRET] }), { silent: true });
  return app
    .use(require('@koa/bodyparser').bodyParser())
    .use(require('koa-session').createSession(hasStore ? { store: memoryStore() } : {}, app))
    .use(passport.initialize())
    .use(passport.session())
    .use(router.routes())
    .callback();
}

export function memoryStore(stored = new Map()) {
  return {
    get: async (key) => structuredClone(stored.get(key)),
    set: async (key, data) => stored.set(key, JSON.parse(JSON.stringify(data))),
    destroy: async (key) => stored.delete(key),
  };
}
