import { createHash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';

type Env = NodeJS.Dict<string>;

/** Every setting, so that a misspelt one in .env is noticed. */
export const SETTING_NAMES = [
  ...['GOOGLE', 'GITHUB', 'GITLAB'].flatMap((it) => [`${it}_CLIENT_ID`, `${it}_CLIENT_SECRET`]),
  ...['NODE_ENV', 'HOST', 'PORT', 'BASE_URL', 'TRUST_PROXY'],
  ...['SESSION_SECRET', 'TOTP_SECRET', 'DATA_DIR', 'REDIS_URL', 'SMTP_URL', 'MAIL_FROM'],
];

export type Settings = ReturnType<typeof readSettings>;

export const isLoopback = (hostname: string) => /^(localhost|127\.0\.0\.1|\[::1\])$/.test(hostname);

/** Checks the variables that .env.example describes. A later source wins, and empty means unset. */
export function readSettings(...sources: Env[]) {
  const given = sources.flatMap((source) => Object.entries(source));
  const env: Env = Object.fromEntries(
    given.map(([name, value]) => [name, value?.trim()]).filter(([, value]) => value),
  );
  const { HOST = '127.0.0.1', PORT = '3000', DATA_DIR = 'data', BASE_URL, REDIS_URL } = env;
  const { SMTP_URL, MAIL_FROM } = env;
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
  if (production) demandStrong('SESSION_SECRET', env.SESSION_SECRET);
  if (production && env.TOTP_SECRET) demandStrong('TOTP_SECRET', env.TOTP_SECRET);
  demand(/^\d+$/.test(PORT) && Number(PORT) < 65_536, 'PORT must be a number from 0 to 65535.');
  demand(
    !BASE_URL || (/^https?:\/\/[^/?#@]+\/?$/i.test(BASE_URL) && URL.canParse(BASE_URL)),
    'BASE_URL must be an address without a path, such as https://notes.example.',
  );
  const baseURL = BASE_URL && new URL(BASE_URL).origin;
  const isHTTPS = baseURL?.startsWith('https:') ?? false;
  demand(
    !production || isHTTPS || !(baseURL || SMTP_URL || Object.values(clients).some(Boolean)),
    'In production BASE_URL must be the https:// address that visitors see.',
  );
  demand(
    !REDIS_URL || (/^rediss?:\/\//.test(REDIS_URL) && URL.canParse(REDIS_URL)),
    'REDIS_URL must be an address such as redis://localhost:6379.',
  );
  demand(
    !SMTP_URL || (/^smtps?:\/\/[^/?#]+\/?(\?[^@#]*)?$/.test(SMTP_URL) && URL.canParse(SMTP_URL)),
    'SMTP_URL must be an address such as smtps://user:password@smtp.example.com. ' +
      'In the password, write / as %2F, ? as %3F and # as %23.',
  );
  demand(
    !MAIL_FROM || /^([^<>]*<[^\s<>@]+@[^\s<>@]+>|[^\s<>@]+@[^\s<>@]+)$/.test(MAIL_FROM),
    'MAIL_FROM must be an address such as notes@example.com, or Notes <notes@example.com>.',
  );
  const trustProxy = proxiesIn(env.TRUST_PROXY);

  mkdirSync(DATA_DIR, { recursive: true, mode: 0o700 });
  const sessionSecret = env.SESSION_SECRET ?? keptSecret(join(DATA_DIR, 'session-secret'));
  return {
    production,
    host: HOST,
    port: Number(PORT),
    baseURL,
    /** Lets our own pages post through a proxy that changes the Host header. */
    ownOrigins: baseURL ? [baseURL] : [],
    secure: production || isHTTPS,
    trustProxy,
    dataDir: DATA_DIR,
    redisURL: REDIS_URL,
    smtpURL: SMTP_URL,
    mailFrom: MAIL_FROM,
    sessionSecret,
    codeKey: keyFrom(sessionSecret),
    totpKey: keyFrom(env.TOTP_SECRET ?? sessionSecret),
    /** Each step up doubles the time that bcrypt takes. */
    passwordCost: 12,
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

/** The library wants 32 bytes, and in development a secret may be shorter. */
function keyFrom(secret: string): Buffer {
  return createHash('sha256').update(secret).digest();
}

function demandStrong(name: string, secret = ''): void {
  demand(
    secret.length >= 32 && new Set(secret).size >= 10,
    `In production ${name} must be 32 or more random characters. Make one with: openssl rand -hex 32`,
  );
}

function demand(condition: unknown, message: string): asserts condition {
  if (!condition) throw new Error(message);
}
