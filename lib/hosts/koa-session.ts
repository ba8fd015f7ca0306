// koa-session, which keeps a session's data and its cookie's lifetime through a renewal.
import { expressSession } from './express-session.js';
import type { SessionLayer } from './host.js';

export const koaSession: SessionLayer = {
  ...expressSession,
  owns: (session) => typeof session.manuallyCommit === 'function',
  lifetimeOf: (_req, session) => session.maxAge,
  setLifetime(_req, session, lifetime) {
    // Assigning it forces a write, which would send the cookie with every response.
    if (session.maxAge !== lifetime) session.maxAge = lifetime;
  },
};
