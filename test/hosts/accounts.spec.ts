// Accounts on the hosts that run on Express.
import { expect } from 'chai';
import Database from 'libsql';
import { Passport } from 'passport';
import { createAccounts } from 'passport-signin/accounts';
import { ADA, Client, PASSWORD, resultOf, SECRET } from '../accounts/app.js';
import { closingAfterEach, serve } from '../support/http.js';
import { storedSessions } from './apps/express.js';
import { freshGlobalPassport, routesOf } from './apps/nest.js';
import { folderOf, requireFrom } from './examples.js';

/** Each host's own /account shows the ID of a signed-in user. */
const HOSTS = {
  Nest: {
    newPassport: () => freshGlobalPassport(requireFrom('nest')),
    async start(middleware) {
      const require = requireFrom('nest');
      const { Get, Module } = require('@nestjs/common');
      const { Routes, route } = routesOf(require);
      const guard = require('@nestjs/passport').AuthGuard('signed-in');
      route(Get('account'), [guard], (req, res) => res.send(req.user.id));
      class App {}
      Module({ controllers: [Routes] })(App);
      const app = await require('@nestjs/core').NestFactory.create(App, { logger: false });
      await app.use(...middleware).init();
      return app.getHttpAdapter().getInstance();
    },
  },

  'a Next.js server': {
    newPassport: () => new Passport(),
    async start(middleware) {
      const require = requireFrom('next');
      const pages = require('next')({ dir: folderOf('next') });
      await pages.prepare();
      return require('express')().use(...middleware, (req, res) => {
        res.locals.visit = { user: req.user && { id: req.user.id, name: req.user.email } };
        return pages.getRequestHandler()(req, res);
      });
    },
  },
};

for (const [name, host] of Object.entries(HOSTS)) {
  describe(`accounts on ${name}`, function () {
    this.timeout(60_000);
    const closing = closingAfterEach();
    // Next.js sets NODE_ENV to production, where the mock provider of later tests does not run.
    const { NODE_ENV = 'test' } = process.env;
    after(() => (process.env.NODE_ENV = NODE_ENV));

    it("sign a user up, into the host's own page, and out", async () => {
      const [passport, mails] = [host.newPassport(), []];
      const accounts = closing(
        await createAccounts(passport, {
          name: 'Notes',
          baseURL: 'http://localhost/auth',
          secret: SECRET,
          database: new Database(':memory:'),
          sendMail: (mail) => mails.push(mail),
          cost: 4,
        }),
      );
      const app = await host.start([storedSessions(), passport.session(), accounts.router]);
      const ada = new Client(closing(await serve(app)).url);

      await ada.call('/sign-up', { email: ADA, password: PASSWORD });
      await accounts.close();
      const { id } = (await ada.call('/email-code', { code: mails[0].code })).json.user;
      expect((await ada.get('/account')).text).to.include(id);
      await ada.call('/sign-out');
      expect((await ada.get('/account')).text).not.to.include(id);

      const signIn = (password) => ada.post('/auth/sign-in', { form: { username: ADA, password } });
      expect(resultOf(await signIn('wrong'))).to.equal('bad_credentials');
      expect(resultOf(await signIn(PASSWORD))).to.equal(ADA);
    });
  });
}
