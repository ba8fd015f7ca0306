import { Eta } from 'eta';
import type { Request } from 'express';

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
  return eta.render('page', { ...content, query: req.query, csrfToken: req.csrfToken?.() });
}
