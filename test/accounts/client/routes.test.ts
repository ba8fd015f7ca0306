// openapi.json, the router and the client must name the same routes.
import { readFileSync } from 'node:fs';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect } from 'chai';
import Database from 'libsql';
import { Passport } from 'passport';
import { createAccountsClient } from 'passport-signin/client';
import { FEATURES } from '../../../lib/accounts/create-accounts.js';
import { settingsFrom } from '../../../lib/accounts/options.js';
import { APP_POSTS } from '../../../lib/accounts/routes/app-endpoints.js';
import { openServices } from '../../../lib/accounts/services.js';
import { checkedAdapterFor } from '../../../lib/set-up/set-up-sign-in.js';
import { SECRET } from '../app.js';
import { OPTIONS as TOKENS } from '../tokens/support.js';
import { OPENAPI, OPERATIONS, PROVIDER, routeOf } from './openapi.js';

/** The options that turn every route on. */
const EVERYTHING = { emailCodes: true, passkeys: true, providers: [PROVIDER], pages: false };

/** Only forms, providers and apps use these. */
const NOT_FOR_SCRIPTS = [
  'POST /{provider}',
  'GET /{provider}/callback',
  'POST /{provider}/callback',
  'GET /authorize',
  'POST /authorize',
  'POST /token',
  'POST /revoke',
];

async function routesInRouter() {
  const [passport, database] = [new Passport(), new Database(':memory:')];
  const basics = { name: 'Notes', baseURL: 'http://localhost/auth', secret: SECRET, database };
  const settings = settingsFrom({ ...basics, ...EVERYTHING, ...TOKENS });
  const services = await openServices(passport, checkedAdapterFor(passport, 'test'), settings);
  const routes = FEATURES.flatMap((routesOf) => routesOf(services));
  await services.store.close();
  database.close();
  const forApps = Object.keys(APP_POSTS).map((path) => ({ method: 'POST', path }));
  return [...routes, ...forApps].map(({ method, path }) => routeOf(method, path));
}

/** Calls each method in a pretended browser, and gives the routes that it went to. */
async function routesByMethod() {
  let routes;
  const ask = async () => ({ id: 'id', response: {} });
  const browser = {
    PublicKeyCredential: {},
    navigator: { credentials: { get: ask, create: ask } },
    location: { assign: (url) => routes.push(routeOf('GET', url)) },
    async fetch(url, { method = 'GET' }) {
      routes.push(routeOf(method, url));
      return Response.json({ challenge: 'AA' });
    },
  };
  const before = Object.getOwnPropertyDescriptors(globalThis);
  Object.defineProperties(globalThis, Object.getOwnPropertyDescriptors(browser));
  try {
    const found = {};
    for (const [name, method] of Object.entries(createAccountsClient({ baseURL: '/auth' }))) {
      found[name] = routes = [];
      await method({ provider: PROVIDER });
    }
    return found;
  } finally {
    for (const name of Object.keys(browser)) {
      if (before[name]) Object.defineProperty(globalThis, name, before[name]);
      else delete globalThis[name];
    }
  }
}

describe('openapi.json', () => {
  it('is valid OpenAPI, with no reference that leads nowhere', async () => {
    expect(await new Validator().validate(structuredClone(OPENAPI))).to.eql({ valid: true });
  });

  it('has the routes of the router, and no others', async () => {
    expect(Object.keys(OPERATIONS)).to.have.members(await routesInRouter());
  });

  it('has the routes of the client, and no others for scripts', async () => {
    const called = Object.values(await routesByMethod()).flat();
    expect([...called, ...NOT_FOR_SCRIPTS]).to.have.members(Object.keys(OPERATIONS));
  });

  it("names each operation as the client's method is named", async () => {
    for (const [name, routes] of Object.entries(await routesByMethod())) {
      expect(OPERATIONS[routes.at(-1)].operationId).to.equal(name);
    }
  });
});

describe("the guide's table of routes", () => {
  it('has each method of the client, with its routes', async () => {
    const page = readFileSync(
      new URL('../../../docs/accounts-front-end.md', import.meta.url),
      'utf8',
    );
    const rows = [...page.matchAll(/^\| `(\w+)` +\| `((?:GET|POST) [^|]+)` +\|/gm)];
    const listed = Object.fromEntries(rows.map(([, name, routes]) => [name, routes.split('`, `')]));
    expect(listed).to.eql(await routesByMethod());
  });
});
