import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';

type Env = NodeJS.Dict<string>;

export type Settings = ReturnType<typeof readSettings>;

export const isLoopback = (hostname: string) => /^(localhost|127\.0\.0\.1|\[::1\])$/.test(hostname);

/** Checks the variables that .env.example describes. A later source wins, and empty means unset. */
export function readSettings(...sources: Env[]) {
  const given = sources.flatMap((source) => Object.entries(source));
  const env: Env = Object.fromEntries(
    given.map(([name, value]) => [name, value?.trim()]).filter(([, value]) => value),
  );
  const { HOST = '127.0.0.1', PORT = '3000', DATA_DIR = 'data', BASE_URL, REDIS_URL } = env;
  const production = env.NODE_ENV?.toLowerCase() === 'production';

  const clients = {
    google: clientOf(env, 'GOOGLE'),
    github: clientOf(env, 'GITHUB'),
    // PKCE lets a GitLab application do without a secret.
    gitlab:
      env.GITLAB_CLIENT_ID && !env.GITLAB_CLIENT_SECRET
        ? { clientID: env.GITLAB_CLIENT_ID }
        : clientOf(env, 'GITLAB'),
  };
  const secret = env.SESSION_SECRET ?? '';
  demand(
    !production || (secret.length >= 32 && new Set(secret).size >= 10),
    'In production SESSION_SECRET must be 32 or more random characters. ' +
      'Make one with: openssl rand -hex 32',
  );
  demand(/^\d+$/.test(PORT) && Number(PORT) < 65_536, 'PORT must be a number from 0 to 65535.');
  demand(
    !BASE_URL || (/^https?:\/\/[^/?#@]+\/?$/i.test(BASE_URL) && URL.canParse(BASE_URL)),
    'BASE_URL must be an address without a path, such as https://notes.example.',
  );
  const baseURL = BASE_URL && new URL(BASE_URL).origin;
  const isHTTPS = baseURL?.startsWith('https:') ?? false;
  demand(
    !production || isHTTPS || !(baseURL || Object.values(clients).some(Boolean)),
    'In production BASE_URL must be the https:// address that visitors see.',
  );
  demand(
    !REDIS_URL || (/^rediss?:\/\//.test(REDIS_URL) && URL.canParse(REDIS_URL)),
    'REDIS_URL must be an address such as redis://localhost:6379.',
  );
  const trustProxy = proxiesIn(env.TRUST_PROXY);

  mkdirSync(DATA_DIR, { recursive: true, mode: 0o700 });
  return {
    production,
    host: HOST,
    port: Number(PORT),
    baseURL,
    secure: production || isHTTPS,
    trustProxy,
    dataDir: DATA_DIR,
    redisURL: REDIS_URL,
    sessionSecret: secret || keptSecret(join(DATA_DIR, 'session-secret')),
    clients,
  };
}

function clientOf(env: Env, provider: string) {
  const [id, secret] = [`${provider}_CLIENT_ID`, `${provider}_CLIENT_SECRET`];
  const { [id]: clientID, [secret]: clientSecret } = env;
  if (!clientID && !clientSecret) return undefined;
  demand(clientID, `${secret} is set, so ${id} must be too.`);
  demand(clientSecret, `${id} is set, so ${secret} must be too.`);
  return { clientID, clientSecret };
}

function proxiesIn(value = '0'): number | string[] {
  // To Express `true` means every hop, which lets visitors choose the address that is throttled.
  if (/^(true|false)$/i.test(value)) return value.toLowerCase() === 'true' ? 1 : 0;
  if (/^\d+$/.test(value)) return Number(value);
  const proxies = value.split(/\s*,\s*/);
  const isRange = (it: string) => /^(loopback|linklocal|uniquelocal)$/.test(it);
  demand(
    proxies.every((it) => isRange(it) || isIP(it.replace(/\/\d+$/, ''))),
    'TRUST_PROXY must be the number of proxies, or a list of their addresses.',
  );
  return proxies;
}

/** For development: made once, so that logins survive a restart. */
function keptSecret(path: string): string {
  const kept = existsSync(path) && readFileSync(path, 'utf8');
  if (kept) return kept;
  const secret = randomBytes(32).toString('hex');
  writeFileSync(path, secret, { mode: 0o600 });
  return secret;
}

function demand(condition: unknown, message: string): asserts condition {
  if (!condition) throw new Error(message);
}
