import { basename, join } from 'node:path';
import { Eta } from 'eta';
import express from 'express';
import helmet from 'helmet';
import { dayOf, timeOf } from './text.js';

/** An Express app that renders views/ and serves public/, with safe headers. */
export function createSite({ secure }: { secure: boolean }) {
  const app = express();
  const views = join(import.meta.dirname, 'views');
  const eta = new Eta({ views, cache: true }); // It escapes whatever <%= %> prints.
  app.engine('eta', (file, data, done) => done(null, eta.render(basename(file), data)));
  app.set('views', views).set('view engine', 'eta');
  Object.assign(app.locals, { dayOf, timeOf });

  const directives = {
    // Browsers apply it to a form's redirects too, and those go wherever a provider leads.
    formAction: null,
    upgradeInsecureRequests: secure ? [] : null,
  };
  app.use(
    helmet({
      contentSecurityPolicy: { directives },
      strictTransportSecurity: secure,
      // Under helmet's default, our own forms would say "Origin: null", and not name their page.
      referrerPolicy: { policy: 'same-origin' },
    }),
    express.static(join(import.meta.dirname, 'public')),
    (_req, res, next) => {
      res.set('Cache-Control', 'no-store');
      next();
    },
  );
  return app;
}
