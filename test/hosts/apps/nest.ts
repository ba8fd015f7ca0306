// The root compiles no decorators, so they are called as functions here.
import { GitLabPkceStrategy, LocalStrategy, signOut } from 'passport-signin';
import { requireFrom } from '../examples.js';
import { storedSessions } from './express.js';
import { GITLAB_PATHS, RECENT } from './site.js';

const require = requireFrom('nest');

/** `moduleOptions` are for `PassportModule.register`, and reach every guard. */
export async function nestApp(site, moduleOptions = {}) {
  const { Get, Module, Post } = require('@nestjs/common');
  const { AuthGuard, PassportModule, PassportStrategy } = require('@nestjs/passport');

  class GitLab extends PassportStrategy(GitLabPkceStrategy) {
    constructor() {
      super(site.gitlab);
    }
    validate = site.verify;
  }
  class Password extends PassportStrategy(LocalStrategy) {
    constructor() {
      super(site.local);
    }
    validate = (user) => user;
  }

  const guard = (name, options) =>
    class extends AuthGuard(name) {
      getAuthenticateOptions = () => options;
    };
  /** Leaves a failure to the handler. */
  const attempt = (name) =>
    class extends guard(name, { session: true }) {
      handleRequest(error, user, _info, context) {
        if (error) throw error;
        context.switchToHttp().getRequest().accepted = user;
        return user;
      }
    };
  const logIn = (failureURL) => (req, res) => {
    if (!req.accepted) {
      req.session.messages = [req.authInfo.message];
      return res.redirect(failureURL ?? req.url);
    }
    req.logIn(req.accepted, (error) =>
      error ? req.next(error) : res.redirect(req.authInfo.returnTo ?? '/'),
    );
  };

  const { Routes, route } = routesOf(require);
  const account = (req, res) => res.send(site.accountPage(req.user));
  const authorize = guard('gitlab', { assignProperty: 'account', property: 'account' });
  route(Get('/'), [], (req, res) => res.send(site.homePage(req.user)));
  route(Get('/account'), [AuthGuard('signed-in')], account);
  route(Get('/recent'), [guard('signed-in', RECENT)], account);
  route(Post('/check'), [AuthGuard('local')], account);
  route(Get('/login'), [], (req, res) => res.send(site.loginPage(req.session)));
  route(Post('/login'), [attempt('local')], logIn());
  route(Get(GITLAB_PATHS), [attempt('gitlab')], logIn('/login'));
  route(Get('/link'), [authorize], (req, res) => res.send(site.linkPage(req.account)));
  route(Post('/logout'), [], (req, res) => signOut(req).then(() => res.redirect('/')));

  class App {}
  const imports = [PassportModule.register(moduleOptions)];
  Module({ imports, controllers: [Routes], providers: [GitLab, Password] })(App);

  const passport = freshGlobalPassport(require);
  passport.use(site.guard);
  passport.serializeUser(site.sessions.serialize);
  passport.deserializeUser(site.sessions.deserialize);

  const app = await require('@nestjs/core').NestFactory.create(App, { logger: false });
  await app.use(storedSessions(), passport.session()).init();
  return app.getHttpAdapter().getInstance();
}

/** A controller, and a function that adds a route to it. */
export function routesOf(require) {
  const { Controller, Req, Res, UseGuards } = require('@nestjs/common');
  class Routes {}
  let count = 0;
  function route(method, guards, handler) {
    const name = `route${count++}`;
    const descriptor = { value: (req, res) => handler(req, res) };
    Object.defineProperty(Routes.prototype, name, descriptor);
    [Req(), Res()].forEach((parameter, index) => parameter(Routes.prototype, name, index));
    for (const decorate of [method, UseGuards(...guards)]) {
      decorate(Routes.prototype, name, descriptor);
    }
  }
  Controller()(Routes);
  return { Routes, route };
}

/** Nest knows only the global Passport, so each app must clear what the last one did to it. */
export function freshGlobalPassport(require) {
  const passport = require('passport');
  const exported = ['Passport', 'Authenticator', 'Strategy', 'strategies'];
  for (const key of Object.keys(passport)) if (!exported.includes(key)) delete passport[key];
  passport.Passport.call(passport);
  return passport;
}
