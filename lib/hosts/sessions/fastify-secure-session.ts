// @fastify/secure-session, which keeps the session in a cookie and its data behind a proxy object.
import type { Fields } from '../../core/values.js';
import { expressSession } from './express-session.js';
import type { SessionLayer } from './layer.js';

export const fastifySecureSession: SessionLayer = {
  ...expressSession,
  owns: (session) => typeof session.data === 'function',
  dataOf: (session) => (session.data as () => Fields)(),
  lifetimeOf: () => undefined,
  setLifetime(_req, session, lifetime) {
    const options = typeof lifetime === 'number' ? { maxAge: Math.ceil(lifetime / 1000) } : {};
    (session.options as (options: object) => void)(options);
  },
};
