// @fastify/session, which gives a regenerated session the cookie options of the old one.
import { expressSession } from './express-session.js';
import type { SessionLayer } from './layer.js';

export const fastifySession: SessionLayer = {
  ...expressSession,
  owns: (session) => typeof session.isSaved === 'function',
  setLifetime(_req, session, lifetime) {
    (session.options as (options: object) => void)({ maxAge: lifetime, expires: undefined });
  },
};
