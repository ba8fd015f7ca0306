// Checks the options of `createAccounts`, and fills in their defaults.
import { misconfigured } from '../core/errors.js';
import {
  baseURL,
  callable,
  checkOptions,
  flag,
  integer,
  must,
  oneOf,
  optional,
  protective,
  secretKeys,
  text,
  type OptionCheck,
} from '../core/options.js';
import { fieldsOf, isFields } from '../core/values.js';
import { originList } from '../http/cross-site.js';
import { pathOrURL } from '../http/pages.js';
import { costOption } from '../password/hash.js';
import { lifetimeOption } from '../session/logins.js';
import type { Field, PagesOptions, ProviderOption, Settings } from './flows/settings.js';
import { printMail } from './mails/mail.js';
import { textsOption } from './texts/languages.js';
import { apiKeysOption, appsOption, scopesOption } from './token-options.js';

const OWNER = 'createAccounts';
const DAY_S = 24 * 60 * 60;

/** The first parts of our routes' paths, and the names of our strategies. Some are kept for later. */
const RESERVED_PROVIDERS = (
  'sign-up sign-in sign-out email email-code forgot-password new-password second-factor details ' +
  'link passkey session account assets authorize token revoke local totp signed-in'
).split(' ');

const RESERVED_FIELDS = 'email username password remember returnTo user trust code'.split(' ');

const withDefault =
  <T>(check: OptionCheck<T>, usual: T): OptionCheck<T> =>
  (value, given, all) =>
    value === undefined ? usual : check(value, given, all);

/** `setUpSignIn` checks these. */
const passedOn = (value: unknown): never => value as never;

export function settingsFrom(options: unknown): Readonly<Settings> {
  const checked = checkOptions<Settings>(OWNER, options, {
    name: productName,
    baseURL,
    secret: secretKeys,
    database,
    sendMail: optional(callable<Settings['sendMail']>),
    providers: withDefault(providerList, []),
    passwords: withDefault(flag, true),
    totp: withDefault(flag, true),
    emailCodes: withDefault(flag, false),
    passkeys: (value, _given, all) => passkeysOption(value, all!),
    usernames: withDefault(flag, false),
    fields: withDefault(fieldList, []),
    maySignUp: protective(callable<NonNullable<Settings['maySignUp']>>),
    users: protective(usersOption),
    home: withDefault(pathOrURL, '/'),
    frontEnd: optional(webOrigin),
    pages: withDefault(pagesOption, {}),
    loginURL: optional(pathOrURL),
    texts: optional(textsOption),
    scopes: protective(scopesOption),
    apiKeys: optional(apiKeysOption),
    apps: optional(appsOption),
    migrate: optional(flag),
    lifetime: (value, given) => lifetimeOption(value, given) ?? 30 * DAY_S,
    rememberFor: lifetimeOption,
    trustFor: withDefault(integer(0, 400 * DAY_S), 30 * DAY_S),
    cost: costOption,
    compareImported: optional(callable<Settings['compareImported']>),
    throttle: optional(onlyFalse),
    mayEnter: protective(callable<NonNullable<Settings['mayEnter']>>),
    trustedOrigins: optional(originList),
    idOf: passedOn,
    except: passedOn,
    onEvent: passedOn,
    tokenStrategies: passedOn,
  });
  const { passwords, emailCodes, providers, usernames, lifetime } = checked;
  if (!passwords && !emailCodes && providers.length === 0) {
    throw misconfigured(
      `${OWNER}: nobody could sign up. Turn on "passwords" or "emailCodes", or list "providers".`,
    );
  }
  const sendMail = checked.sendMail ?? (isDevelopment(checked.baseURL) ? printMail : undefined);
  if (!sendMail && (!usernames || emailCodes)) {
    throw misconfigured(
      `${OWNER}: option "sendMail" is missing. Mails are printed in the terminal only outside ` +
        'production, and with a "baseURL" on localhost.',
    );
  }
  const rememberFor = checked.rememberFor ?? Math.min(14 * DAY_S, lifetime);
  return Object.freeze({ ...checked, sendMail, rememberFor });
}

function isDevelopment(url: string): boolean {
  const isLoopback = /(^|\.)localhost$|^127(\.\d+){3}$|^\[::1]$/.test(new URL(url).hostname);
  return isLoopback && process.env.NODE_ENV !== 'production';
}

function productName(value: unknown): string {
  const name = text(value);
  must(
    Buffer.byteLength(name) <= 100 && !/\p{Cc}/u.test(name),
    'must be one line of at most 100 bytes',
  );
  return name;
}

function database(value: unknown): object {
  must(isFields(value), 'must be an open SQLite database, or a pool from pg or mysql2');
  return value;
}

function onlyFalse(value: unknown): false {
  must(value === false, 'can only be false');
  return value;
}

function pagesOption(value: unknown): Settings['pages'] {
  if (value === false) return value;
  must(isFields(value), 'must be false, or an object such as { stylesheet }');
  return checkOptions<PagesOptions>(`${OWNER}, in "pages"`, value, {
    layout: optional(callable<PagesOptions['layout']>),
    stylesheet: optional(pathOrURL),
  });
}

function webOrigin(value: unknown): string {
  const [origin] = originList([value]);
  must(/^https?:/.test(origin!), "must be an origin such as 'https://app.example'");
  return origin!;
}

function providerList(value: unknown): ProviderOption[] {
  must(Array.isArray(value), "must be a list, such as ['google']");
  const providers = Array.from(value, (entry: unknown) =>
    checkOptions<ProviderOption>(
      `${OWNER}, in "providers"`,
      isFields(entry) ? entry : { name: entry },
      {
        name: text,
        label: optional(text),
        trustEmail: optional(flag),
      },
    ),
  );
  for (const { name } of providers) {
    must(/^[a-z\d][\w-]{0,63}$/i.test(name), 'must have names of letters, digits, - and _');
    must(
      !RESERVED_PROVIDERS.includes(name.toLowerCase()),
      `cannot have "${name}", which is the name of a route or strategy`,
    );
  }
  must(new Set(providers.map(({ name }) => name)).size === providers.length, 'has a name twice');
  return providers;
}

function fieldList(value: unknown): Field[] {
  must(Array.isArray(value) && value.length <= 20, 'must be a list of at most 20 fields');
  const fields = Array.from(value, (entry: unknown) =>
    checkOptions<Field>(`${OWNER}, in "fields"`, entry, {
      name: text,
      label: text,
      type: optional(oneOf('text', 'checkbox')),
      required: optional(flag),
    }),
  );
  for (const { name } of fields) {
    must(/^[a-z][\w-]{0,63}$/i.test(name), 'must have names of letters, digits, - and _');
    must(
      !RESERVED_FIELDS.includes(name) && !(name in {}),
      `cannot have "${name}", which is in use`,
    );
  }
  must(new Set(fields.map(({ name }) => name)).size === fields.length, 'has a name twice');
  return fields;
}

function usersOption(value: unknown): NonNullable<Settings['users']> {
  const { find, create, remove, update = find } = fieldsOf(value);
  must(
    [find, create, remove, update].every((it) => typeof it === 'function'),
    'must have the functions find, create and remove, and may have update',
  );
  return value as NonNullable<Settings['users']>;
}

function passkeysOption(value: unknown, all: Record<string, unknown>): Settings['passkeys'] {
  if (value === undefined || value === false) return undefined;
  must(value === true || isFields(value), 'must be true, false or an object');
  const given = checkOptions<{ rpID?: string; origins?: string[] }>(
    `${OWNER}, in "passkeys"`,
    value === true ? {} : value,
    { rpID: optional(text), origins: passedOn },
  );
  if (given.origins) return { rpID: given.rpID, origins: given.origins };
  const urls = [all.baseURL, all.frontEnd].flatMap((it) => (it ? new URL(baseURL(it)) : []));
  const origins = [...new Set(urls.map(({ origin }) => origin))];
  return { rpID: given.rpID ?? sharedDomainOf(urls.map(({ hostname }) => hostname)), origins };
}

/** `notes.example`, for `api.notes.example` and `app.notes.example`. */
function sharedDomainOf([first = '', second = first]: string[]): string | undefined {
  const labels = first.split('.');
  const domains = labels.map((_label, index) => labels.slice(index).join('.'));
  const shared = domains.find((domain) => second === domain || second.endsWith(`.${domain}`));
  return shared === first || shared?.includes('.') ? shared : undefined;
}
