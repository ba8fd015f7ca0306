import cookie from '@fastify/cookie';
import secureSession from '@fastify/secure-session';
import session from '@fastify/session';
import type { FastifyInstance } from 'fastify';
import { createHash } from 'node:crypto';
import { behindProxy, secret } from '../common/settings.js';

/** Either of Fastify's session plugins works. Keep the one that you want. */
export async function registerSession(app: FastifyInstance): Promise<void> {
  const options = { path: '/', httpOnly: true, sameSite: 'lax', secure: behindProxy } as const;
  if (process.env.SESSION_PLUGIN === 'secure-session') {
    const key = createHash('sha256').update(secret).digest();
    await app.register(secureSession, { key, cookie: options });
  } else {
    await app.register(cookie);
    await app.register(session, { secret, saveUninitialized: false, cookie: options });
  }
}
