import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { startMockProvider } from 'passport-signin/mock';

const { env } = process;

/** A setting that only development may go without. */
function setting(name: string): string | undefined {
  if (!env[name] && env.NODE_ENV === 'production') throw new Error(`Set ${name} in production.`);
  return env[name] || undefined;
}

/** The callback URL needs the port before the app listens. */
async function freePort(): Promise<number> {
  const probe = createServer().listen(0, host);
  await once(probe, 'listening');
  const address = probe.address();
  await once(probe.close(), 'close');
  return typeof address === 'object' && address ? address.port : 0;
}

export const host = env.HOST || 'localhost';
export const port = env.PORT === '0' ? await freePort() : Number(env.PORT || 3000);
export const origin = new URL(setting('PUBLIC_URL') ?? `http://localhost:${port}`).origin;
export const secret = setting('SESSION_SECRET') ?? randomBytes(32).toString('hex');

/** The app speaks plain HTTP, so an https address means that there is a proxy in front. */
export const behindProxy = origin.startsWith('https:');

const clientID = setting('GITLAB_CLIENT_ID');
export const isDemo = clientID === undefined;
export const gitlab = {
  ...(clientID ? { clientID, baseURL: env.GITLAB_URL } : (await startMockProvider()).gitlab),
  callbackURL: `${origin}/auth/gitlab/callback`,
  profile: true,
};

/** Browsers name the page that a post comes from, and other sites cannot change that name. */
export function isCrossSite(request: { method: string; headers: { origin?: string } }): boolean {
  return !['GET', 'HEAD'].includes(request.method) && request.headers.origin !== origin;
}
