// @fastify/session, which gives a regenerated session the cookie options of the old one.
import { defineHidden, fieldsOf, isFields } from '../../core/values.js';
import { expressSession } from './express-session.js';
import type { SessionLayer, Store } from './layer.js';
import { storeWithRule } from './store-writes.js';

export const fastifySession: SessionLayer = {
  ...expressSession,
  owns: (session) => typeof session.isSaved === 'function',
  setLifetime(_req, session, lifetime) {
    (session.options as (options: object) => void)({ maxAge: lifetime, expires: undefined });
  },

  ruleWrites(_req, session, rule) {
    // A session has its store under a private symbol, and hands it on when it regenerates.
    const key = Object.getOwnPropertySymbols(session).find(
      ({ description }) => description === 'sessionStore',
    );
    if (!key) return false;
    const store = Reflect.get(session, key) as Store;
    return Reflect.set(
      session,
      key,
      storeWithRule(store, rule, () => true),
    );
  },

  withholdCookie(req, session) {
    let current = withoutCookie(session);
    Object.defineProperty(fieldsOf(req), 'session', {
      get: () => current,
      set: (next: unknown) => (current = withoutCookie(next)),
      configurable: true,
    });
  },
};

/** @fastify/session sends no cookie for a session that has no signed ID. */
function withoutCookie(session: unknown): unknown {
  if (isFields(session)) defineHidden(session, 'encryptedSessionId', undefined);
  return session;
}
