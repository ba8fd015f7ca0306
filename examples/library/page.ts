import { Eta } from 'eta';
import type { Request } from 'express';
import { failureOf, returnPathOf } from 'passport-signin';

interface Page {
  title: string;
  /** Who is signed in on this side. */
  name?: string | undefined;
  signInAt?: string;
  signOutAt?: string;
}

const eta = new Eta({ views: import.meta.dirname, cache: true });

/** The one page of this demonstration, which both sides use to keep it short. */
export function page(req: Request, content: Page): string {
  // A client that is no browser is sent to `failureRedirect` as it stands, with no reason added.
  const problem = failureOf(req)?.message ?? ('failed' in req.query && 'The sign-in failed.');
  return eta.render('page', { ...content, problem, returnTo: returnPathOf(req) });
}
