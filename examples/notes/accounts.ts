// Sets up the accounts, which bring every page, mail and rule for signing in.
import type { Database } from 'libsql';
import { Passport } from 'passport';
import { GitHubStrategy, GitLabPkceStrategy, GoogleStrategy } from 'passport-signin';
import { SignedInStrategy, type GoogleOptions } from 'passport-signin';
import { createAccounts, type Mail } from 'passport-signin/accounts';
import type { MockProvider } from 'passport-signin/mock';
import { tablesIn } from './database.js';
import type { Settings } from './settings.js';
import { render } from './site.js';

const STRATEGIES = { google: GoogleStrategy, github: GitHubStrategy, gitlab: GitLabPkceStrategy };

type Parts = { url: string; db: Database; mock?: MockProvider; sendMail?(mail: Mail): unknown };
export type Context = Awaited<ReturnType<typeof openAccounts>>;

export async function openAccounts(settings: Settings, { url, db, mock, sendMail }: Parts) {
  const { users, notes } = tablesIn(db);
  // A provider is the real one if it has settings, or else the mock, or else off.
  const providers = (['google', 'github', 'gitlab'] as const).flatMap((name) => {
    const client = settings.clients[name] ?? mock?.[name];
    return client ? { name, keyPrefix: name, ...client } : [];
  });
  const accounts = await createAccounts(new Passport(), {
    name: 'Notes',
    baseURL: `${url}/auth`,
    home: '/notes',
    secret: settings.secret,
    cost: settings.passwordCost,
    database: db,
    users,
    sendMail,
    usernames: true,
    emailCodes: sendMail !== undefined,
    passkeys: settings.passkeys,
    providers: providers.map(({ name }) => name),
    pages: { layout: (page) => render('layout', page.req, page) },
    scopes: { 'notes:read': 'Read your notes', 'notes:write': 'Add and delete notes' },
    apiKeys: { prefix: 'notes' },
    apps: { cli: { name: 'Notes for the terminal', redirectURIs: ['http://127.0.0.1/callback'] } },
    onEvent: ({ type, error }) => type === 'error' && console.error(error),
  });
  // With a path, the guard works behind a proxy even if BASE_URL is not set.
  accounts.auth.use(new SignedInStrategy({ loginURL: '/auth/sign-in' }));
  for (const { name, ...client } of providers) {
    const options = { ...client, callbackURL: accounts.callbackURLOf(name) } as GoogleOptions;
    accounts.auth.use(new STRATEGIES[name](options, accounts.verify));
  }
  return { settings, url, accounts, auth: accounts.auth, providers, users, notes };
}
