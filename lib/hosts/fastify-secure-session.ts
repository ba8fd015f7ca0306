// @fastify/secure-session, which keeps the session in a cookie and its data behind a proxy object.
import type { Fields } from '../values.js';
import { expressSession } from './express-session.js';
import type { SessionLayer } from './host.js';

export const fastifySecureSession: SessionLayer = {
  ...expressSession,
  owns: (session) => typeof session.data === 'function',
  dataOf: (session) => (session.data as () => Fields)(),
};
