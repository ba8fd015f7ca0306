// Runs the three examples of docs/accounts-tokens.md against each other.
import { join } from 'node:path';
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import Database from 'libsql';
import * as oauth from 'openid-client';
import { Passport } from 'passport';
import * as accounts from 'passport-signin/accounts';
import * as client from 'passport-signin/client';
import ts from 'typescript';
import { serve } from '../../support/http.js';
import { snippetsIn } from '../../support/snippets.js';
import { ADA, Client, PASSWORD, SECRET } from '../app.js';
import { bearer, targetOf } from './support.js';

const MODULES = {
  'openid-client': oauth,
  'passport-signin/accounts': accounts,
  'passport-signin/client': client,
};
const AsyncFunction = (async () => {}).constructor;

async function run(index, names, after = '') {
  const { code } = (
    await snippetsIn(join(import.meta.dirname, '../../..'), 'docs/accounts-tokens.md')
  )[index];
  const compilerOptions = { module: 'commonjs', target: 'es2023' };
  const { outputText } = ts.transpileModule(code, { compilerOptions });
  const scope = {
    ...names,
    exports: {},
    require: (name) => MODULES[name] ?? process.getBuiltinModule(name),
  };
  return new AsyncFunction(...Object.keys(scope), outputText + after)(...Object.values(scope));
}

describe('the guide to API keys and apps', () => {
  const { fetch } = globalThis;
  let http, made, ada, env;

  before(async () => {
    const app = express().use(session({ secret: SECRET, resave: false, saveUninitialized: false }));
    http = await serve(app);
    env = { SITE: http.url };
    const database = new Database(':memory:');
    const basics = {
      name: 'Notes',
      baseURL: `${http.url}/auth`,
      secret: SECRET,
      database,
      sendMail() {},
      cost: 4,
    };
    made = await run(0, { app, passport: new Passport(), basics }, 'return accounts;');
    const { id } = await made.add({ email: ADA });
    await made.update(id, { password: PASSWORD });
    ada = new Client(http.url);
    await ada.call('/sign-in', { username: ADA, password: PASSWORD });
  });
  afterEach(() => void (globalThis.fetch = fetch));
  after(() => Promise.all([http.close(), made.close()]));

  const ME = { email: ADA, scopes: ['notes:read'] };

  it('signs a terminal tool in, calls the API, and signs out', async () => {
    const printed = [];
    const allow = async (url) =>
      ada.get(targetOf(await ada.post(url, { form: { decision: 'allow' } })));
    const log = (line) => printed.push(line.startsWith?.('Open ') ? allow(line.slice(5)) : line);
    await run(2, { env, console: { log } });
    const [tab, answer] = await Promise.all(printed);
    expect([tab.text, answer]).to.eql(['You can close this tab.', ME]);
    expect((await ada.account()).sessions).to.have.length(1);
  });

  it('makes a key with the client, which the API accepts', async () => {
    const cookie = [...ada.cookies].map((pair) => pair.join('=')).join('; ');
    globalThis.fetch = (url, init) => fetch(url, { ...init, headers: { ...init.headers, cookie } });
    let key;
    await run(1, { env, console: { log: (line) => (key = line) } });
    globalThis.fetch = fetch;
    expect((await new Client(http.url).get('/api/me', bearer(key))).json).to.eql(ME);
  });
});
