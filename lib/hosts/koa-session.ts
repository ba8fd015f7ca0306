// koa-session, which keeps a session's data and its cookie's lifetime through a renewal.
import { fieldsOf, isFields, type Fields } from '../values.js';
import { expressSession } from './express-session.js';
import { defineHidden, type Callback, type SessionLayer } from './host.js';
import { toCallback } from './passport.js';
import type { SignInRequest } from './request.js';

export const koaSession: SessionLayer = {
  ...expressSession,
  owns: (session) => typeof session.manuallyCommit === 'function',
  lifetimeOf: (_req, session) => session.maxAge,
  setLifetime(_req, session, lifetime) {
    // Assigning it forces a write, which would send the cookie with every response.
    if (session.maxAge !== lifetime) session.maxAge = lifetime;
  },
};

/**
 * koa-session forgets `maxAge: 'session'` at its first write in a request, and a login makes two.
 * The cookie of someone who did not ask to be remembered would then outlast their browser.
 */
export function keepEndingWithBrowser(ctx: SignInRequest): void {
  const { session } = ctx;
  if (!isFields(session) || !('manuallyCommit' in session)) return;
  if (typeof session.commit !== 'function' || Object.hasOwn(session, 'commit')) return;
  const commit = session.commit.bind(session) as (how?: Fields) => Promise<void>;
  const options = fieldsOf(fieldsOf(ctx).sessionOptions);
  defineHidden(session, 'commit', (...args: unknown[]) => {
    const done = args.find((it) => typeof it === 'function') as Callback | undefined;
    const { maxAge } = options;
    const work = commit(args.find(isFields)).finally(() => (options.maxAge ??= maxAge));
    return done ? toCallback(work, done) : work;
  });
}
