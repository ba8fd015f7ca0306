import { createHash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isIP, isIPv6 } from 'node:net';
import { join } from 'node:path';

const PROXIES = /^(true|false|(([\da-f.:/]+|loopback|linklocal|uniquelocal)(\s*,\s*|$))+)$/i;

/** The form that a setting must have, and how to say so. */
const FORMS: Record<string, [RegExp, string]> = {
  PORT: [/^\d+$/, 'a number from 0 to 65535'],
  BASE_URL: [/^https?:\/\/[^/?#@]+\/?$/i, 'an address with no path, such as https://notes.example'],
  TRUST_PROXY: [PROXIES, 'the number of proxies, or a list of their addresses'],
  REDIS_URL: [/^rediss?:\/\//, 'an address such as redis://localhost:6379'],
  SMTP_URL: [/^smtps?:\/\/[^/?#]+\/?(\?[^@#]*)?$/, 'an address such as those in .env.example'],
  MAIL_FROM: [/^([^<>]*<[^\s<>@]+@[^\s<>@]+>|[^\s<>@]+@[^\s<>@]+)$/, 'an e-mail address'],
};

/** Every setting, so that a misspelt one in .env is noticed. */
export const SETTING_NAMES = [
  ...['GOOGLE', 'GITHUB', 'GITLAB'].flatMap((it) => [`${it}_CLIENT_ID`, `${it}_CLIENT_SECRET`]),
  ...['NODE_ENV', 'HOST', 'SESSION_SECRET', 'TOTP_SECRET', 'DATA_DIR', ...Object.keys(FORMS)],
];

export type Settings = ReturnType<typeof readSettings>;

export const isLoopback = (hostname: string) => /^(localhost|127\.0\.0\.1|\[::1\])$/.test(hostname);

/** Checks the variables that .env.example describes. A later source wins, and empty means unset. */
export function readSettings(...sources: NodeJS.Dict<string>[]) {
  const given = sources.flatMap((it) => Object.entries(it)).filter(([, value]) => value?.trim());
  const env = Object.fromEntries(given.map(([name, value]) => [name, value!.trim()]));
  for (const [name, [form, words]] of Object.entries(FORMS)) {
    const isReadable = !name.endsWith('_URL') || URL.canParse(env[name]!);
    demand(!env[name] || (form.test(env[name]) && isReadable), `${name} must be ${words}.`);
  }
  const { HOST: host = '127.0.0.1', PORT = '3000', DATA_DIR: dataDir = 'data', BASE_URL } = env;
  demand(Number(PORT) < 65_536, 'PORT must be a number from 0 to 65535.');

  const [google, github, gitlab] = ['GOOGLE', 'GITHUB', 'GITLAB'].map((provider) => {
    const [id, secret] = [`${provider}_CLIENT_ID`, `${provider}_CLIENT_SECRET`];
    const isPublic = provider === 'GITLAB'; // PKCE lets it do without a secret.
    demand(env[id] || !env[secret], `${secret} is set, so ${id} must be too.`);
    demand(env[secret] || !env[id] || isPublic, `${id} is set, so ${secret} must be too.`);
    return env[id] ? { clientID: env[id], clientSecret: env[secret] } : undefined;
  });

  const own = /^(127\.0\.0\.1|0\.0\.0\.0|::1?)$/.test(host) ? 'localhost' : host;
  const { hostname, origin } = new URL(BASE_URL ?? `http://${isIPv6(own) ? `[${own}]` : own}`);
  const isHTTPS = origin.startsWith('https:');
  const production = env.NODE_ENV?.toLowerCase() === 'production';
  for (const name of production ? ['SESSION_SECRET', 'TOTP_SECRET'] : []) {
    const secret = env[name] ?? env.SESSION_SECRET ?? '';
    const isStrong = secret.length >= 32 && new Set(secret).size >= 10;
    demand(isStrong, `In production ${name} must be long and random. Try: openssl rand -hex 32`);
  }
  const needsURL = production && (BASE_URL || env.SMTP_URL || google || github || gitlab);
  demand(isHTTPS || !needsURL, 'In production BASE_URL must be the public https:// address.');

  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  const sessionSecret = env.SESSION_SECRET ?? keptSecret(join(dataDir, 'session-secret'));
  // To Express `true` means every hop, which lets visitors choose the address that is throttled.
  const proxies = env.TRUST_PROXY?.replace(/^true$/i, '1').replace(/^false$/i, '0') ?? '0';
  const secure = production || isHTTPS;
  return {
    ...{ host, port: Number(PORT), hostname, baseURL: BASE_URL && origin, secure, dataDir },
    ...{ redisURL: env.REDIS_URL, smtpURL: env.SMTP_URL, sessionSecret, passwordCost: 12 },
    clients: { google, github, gitlab },
    mailFrom: env.MAIL_FROM ?? `Notes <notes@${hostname}>`,
    trustProxy: /^\d+$/.test(proxies) ? Number(proxies) : proxies,
    /** The mock and the inbox let anyone in as anyone, so they are only for this machine. */
    isDevelopment: !production && isLoopback(hostname),
    /** Browsers want a host name, with HTTPS or on this machine. */
    passkeys: isHTTPS ? !isIP(hostname.replace(/[[\]]/g, '')) : hostname === 'localhost' && !secure,
    /** The accounts want 32 bytes, and in development a secret may be shorter. */
    secret: sha256(env.TOTP_SECRET ?? sessionSecret),
  };
}

const sha256 = (text: string) => createHash('sha256').update(text).digest();

/** For development: made once, so that logins survive a restart. */
function keptSecret(path: string): string {
  const kept = existsSync(path) && readFileSync(path, 'utf8');
  if (!kept) writeFileSync(path, randomBytes(32).toString('hex'), { mode: 0o600 });
  return readFileSync(path, 'utf8');
}

function demand(condition: unknown, message: string): asserts condition {
  if (!condition) throw new Error(message);
}
