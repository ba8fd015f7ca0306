import { join } from 'node:path';
import { Eta } from 'eta';
import express, { type Request } from 'express';
import helmet from 'helmet';

// It escapes whatever <%= %> prints.
const eta = new Eta({ views: join(import.meta.dirname, 'views'), cache: true });

export const render = (view: string, { user }: Request, data: object) =>
  eta.render(view, { user, ...data });

/** An Express app that serves public/, with safe headers. */
export function createSite(secure: boolean) {
  const headers = helmet({
    contentSecurityPolicy: { directives: { upgradeInsecureRequests: secure ? [] : null } },
    strictTransportSecurity: secure,
    referrerPolicy: { policy: 'same-origin' }, // By default, forms would say "Origin: null".
  });
  return express().use(headers, express.static(join(import.meta.dirname, 'public')));
}
