// What a newcomer writes with accounts. It is only compiled, and may hold no cast and no `any`.
import express from 'express';
import passport from 'passport';
import { GitHubStrategy, GitLabPkceStrategy, isolate, OidcStrategy } from 'passport-signin';
import { accountsSchema, createAccounts } from 'passport-signin/accounts';
import type {
  Accounts,
  AccountsEvent,
  AccountUser,
  AccountView,
  Mail,
} from 'passport-signin/accounts';
import type { AccountData } from 'passport-signin/client';
import { signedInCookie } from 'passport-signin/mock';

declare global {
  namespace Express {
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it only merges
    interface User extends AccountUser {}
  }
}

const basics = { name: 'Notes', baseURL: 'http://localhost/auth', secret: '', database: {} };
const client = { clientID: '', clientSecret: '', callbackURL: '' };

export async function withoutUsers(send: (mail: Mail) => Promise<void>): Promise<Accounts> {
  const accounts = await createAccounts(passport, {
    ...basics,
    sendMail: send,
    providers: ['gitlab', { name: 'work', label: 'Work' }],
    fields: [{ name: 'terms', label: 'I agree', type: 'checkbox', required: true }],
    maySignUp: ({ email, req }) => email?.endsWith('@example.com') || `Not from ${req.ip}`,
    mayEnter: (user) => user.email !== null,
    onEvent: (event: AccountsEvent) => console.log(event.type, event.change),
  });
  passport.use(new GitLabPkceStrategy({ ...client, profile: true }, accounts.verify));
  passport.use(new OidcStrategy({ ...client, name: 'work', issuer: '' }, accounts.verify));

  const app = express().use(passport.session(), accounts.router);
  app.use(accounts.router, express.Router().use(accounts.router));
  app.post('/admin/block', accounts.auth.authenticate('signed-in'), async (req, res) => {
    if (req.user) await accounts.block(req.user.id);
    res.json(accounts.auth.userOf(req)?.profile?.displayName);
  });

  const ada = await accounts.add({ email: 'ada@example.com' });
  await signedInCookie(app, passport, ada);
  // @ts-expect-error -- without `users`, an ID is a string
  ada.id.toFixed();
  accountsSchema('postgres');
  return accounts;
}

interface Admin {
  id: number;
  level: number;
}

export async function withUsers(rows: Map<number, Admin>): Promise<number | undefined> {
  const admins = isolate(new passport.Passport(), 'admin');
  const accounts = await createAccounts(admins, {
    ...basics,
    users: {
      find: (id: number) => rows.get(id),
      create: async ({ email }) => rows.size + (email?.length ?? 0),
      remove: (id) => rows.delete(id),
    },
    mayEnter: (admin) => admin.level > 0,
  });
  admins.use(new GitHubStrategy(client, accounts.verify));
  express().get('/', (req, res) => void res.json(accounts.auth.userOf(req)?.level));
  // @ts-expect-error -- these IDs are numbers
  await accounts.block('ada');
  // @ts-expect-error -- a misspelt option
  await createAccounts(admins, { ...basics, passkey: true });
  return (await accounts.find({ email: 'ada@example.com' }))?.id;
}

/** Nothing is annotated here, so the ID's type comes from `create`. */
export async function withPlainUsers(rows: Admin[]): Promise<number | undefined> {
  const accounts = await createAccounts(new passport.Passport(), {
    ...basics,
    users: {
      find: async (id) => rows.find((row) => row.id === id),
      create: () => rows.length,
      remove: (id) => rows.splice(id, 1),
    },
    mayEnter: (admin) => admin.level > 0,
  });
  return (await accounts.list())[0]?.id;
}

// The client declares the server's answer again, since it may import nothing. The two must agree.
export const toClient = (view: Required<AccountView>): Required<AccountData> => view;
export const toServer = (data: Required<AccountData>): Required<AccountView> => data;
