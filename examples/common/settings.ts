import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { startMockProvider } from 'passport-signin/mock';

const { env } = process;

/** A setting that only development may go without. */
function setting(name: string): string | undefined {
  if (!env[name] && env.NODE_ENV === 'production') throw new Error(`Set ${name} in production.`);
  return env[name] || undefined;
}

/** Tries the port first, because the callback URL needs it before the app listens. */
async function usablePort(wanted: string): Promise<number> {
  try {
    const probe = createServer().listen(Number(wanted), host);
    await once(probe, 'listening');
    const { port } = probe.address() as AddressInfo;
    await once(probe.close(), 'close');
    return port;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    console.error(
      code === 'EADDRINUSE'
        ? `Port ${wanted} is taken. Stop the program that uses it, or set PORT to another number.`
        : `The app cannot listen on ${host}:${wanted} (${code}). Check HOST and PORT.`,
    );
    process.exit(1);
  }
}

export const host = env.HOST || 'localhost';
export const port = await usablePort(env.PORT || '3000');
export const origin = new URL(setting('PUBLIC_URL') ?? `http://localhost:${port}`).origin;
export const secret = setting('SESSION_SECRET') ?? randomBytes(32).toString('hex');

/** The app speaks plain HTTP, so an https address means that there is a proxy in front. */
export const behindProxy = origin.startsWith('https:');

/** A proxy may not pass the Host header on, and the app's own pages would then look foreign. */
export const trustedOrigins = [origin];

const clientID = setting('GITLAB_CLIENT_ID');
export const isDemo = clientID === undefined;
export const gitlab = {
  ...(clientID ? { clientID, baseURL: env.GITLAB_URL } : (await startMockProvider()).gitlab),
  callbackURL: `${origin}/auth/gitlab/callback`,
  profile: true,
};
