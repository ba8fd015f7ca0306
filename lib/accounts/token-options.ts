// Checks the options `scopes`, `apiKeys` and `apps`.
import { checkOptions, must, text } from '../core/options.js';
import { isURL } from '../core/urls.js';
import { isPlainObject } from '../core/values.js';
import { LOOPBACK } from './flows/apps.js';
import type { App } from './flows/settings.js';
import { APP_PREFIX } from './flows/token-format.js';

/** A browser would run these, or would send the code where others can read it. */
const UNFIT_SCHEME = /^(javascript|vbscript|data|blob|file|about|ftp|wss?|http):/i;

export function scopesOption(value: unknown): Record<string, string> {
  const example = "such as { 'notes:read': 'Read your notes' }";
  must(isPlainObject(value), `must be an object, ${example}`);
  const entries = Object.entries(value);
  must(entries.length > 0, 'is empty: name a scope, or leave the option out');
  for (const [name, meaning] of entries) {
    // These are the characters of RFC 6749, 3.3, and they are safe in a header.
    must(/^[!#-[\]-~]{1,100}$/.test(name), 'must have names of ASCII, without a space, " or \\');
    must(typeof meaning === 'string' && meaning.trim(), `must describe each scope, ${example}`);
  }
  return Object.fromEntries(entries) as Record<string, string>;
}

export function apiKeysOption(value: unknown): { prefix: string } {
  must(isPlainObject(value), "must be an object, such as { prefix: 'notes' }");
  return checkOptions('createAccounts, in "apiKeys"', value, { prefix: keyPrefix });
}

export function appsOption(value: unknown): Record<string, App> {
  must(isPlainObject(value), 'must be an object, with an entry for each client ID');
  const apps = Object.entries(value).map(([clientId, app]) => {
    must(/^[!-~]{1,200}$/.test(clientId), 'must have client IDs of ASCII, without spaces');
    const checks = { name: appName, redirectURIs };
    return [clientId, checkOptions<App>(`createAccounts, in the app "${clientId}"`, app, checks)];
  });
  return Object.fromEntries(apps) as Record<string, App>;
}

function keyPrefix(value: unknown): string {
  const prefix = text(value);
  must(
    /^[a-z]\w{0,31}$/i.test(prefix) && !prefix.endsWith('_'),
    "must be at most 32 letters, digits and inner underscores, such as 'notes'",
  );
  must(!`${prefix}_`.startsWith(APP_PREFIX), "is in use for apps' tokens");
  return prefix;
}

function appName(value: unknown): string {
  const name = text(value);
  must(name.length <= 100 && !/\p{Cc}/u.test(name), 'must be one line of at most 100 characters');
  return name;
}

function redirectURIs(value: unknown): string[] {
  must(
    Array.isArray(value) && value.length > 0,
    "must be a list, such as ['http://127.0.0.1/callback']",
  );
  return Array.from(value, (entry: unknown) => {
    const uri = text(entry);
    must(
      /^[!-~]{1,500}$/.test(uri) && isURL(uri) && !/[#*]/.test(uri),
      'must hold whole URIs, with no fragment or wildcard',
    );
    must(
      LOOPBACK.test(uri) || !UNFIT_SCHEME.test(uri),
      "must hold only HTTPS, http://127.0.0.1 or an app's own scheme, as in com.example.notes:/callback",
    );
    return uri;
  });
}
