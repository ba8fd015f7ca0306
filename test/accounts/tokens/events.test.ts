// Crosses each event with each credential, and holds the result against the table in SECURITY.md.
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { nodesOf } from '../../support/markdown.js';
import { ADA, NEW_PASSWORD, PASSWORD } from '../app.js';
import { codeFor, keyFor, tokenApps } from './support.js';

/** Each is done by `browser`, which also allowed the app and made the key, or by an administrator. */
const EVENTS = {
  'Sign-out': ({ browser }) => browser.call('/sign-out'),
  'Sign out everywhere': ({ browser }) => browser.call('/sign-out', { everywhere: true }),
  async 'A new password'(user) {
    await user.browser.call('/account/password', { password: (user.password = NEW_PASSWORD) });
  },
  async 'A reset'(user) {
    const { app, codes } = user;
    const client = app.client();
    await client.call('/forgot-password', { email: ADA });
    await app.enterCode(client);
    await client.call('/second-factor', { code: codes.pop() });
    await client.call('/new-password', { password: (user.password = NEW_PASSWORD) });
  },
  async 'A new address'(user) {
    await user.browser.call('/account/email', { email: (user.email = 'new@example.com') });
    await user.app.enterCode(user.browser);
  },
  'A block': ({ app, id }) => app.accounts.block(id),
  'An unblock': ({ app, id }) => app.accounts.block(id).then(() => app.accounts.unblock(id)),
  Deletion: ({ browser }) => browser.call('/account/remove'),
};

/** Each makes a credential, and gives a function that says whether it still works. */
const CREDENTIALS = {
  'This session':
    async ({ browser }) =>
    async () =>
      (await browser.id()) !== null,
  async 'Other session'({ app, codes }) {
    const other = await app.signIn();
    await other.call('/second-factor', { code: codes.pop() });
    return async () => (await other.id()) !== null;
  },
  async 'Trusted browser'(user) {
    const { app, codes } = user;
    const trusted = await app.signIn();
    await trusted.call('/second-factor', { code: codes.pop(), trust: true });
    await trusted.call('/sign-out');
    return async () => (await (await app.signIn(user.email, user.password, trusted)).id()) !== null;
  },
  async 'Pending step'({ app, codes }) {
    const pending = await app.signIn();
    return async () => (await pending.call('/second-factor', { code: codes.pop() })).status === 200;
  },
  async 'Authorization code'({ app, browser }) {
    const code = await codeFor(browser);
    return async () => (await app.exchange(code)).status === 200;
  },
  async 'Access token'({ app, browser }) {
    const { access_token } = await app.tokensFor(browser);
    return async () => (await app.use(access_token)) === 200;
  },
  async 'Refresh token'({ app, browser }) {
    const { refresh_token } = await app.tokensFor(browser);
    return async () => (await app.refresh(refresh_token)).status === 200;
  },
  async 'API key'({ app, browser }) {
    const key = await keyFor(browser);
    return async () => (await app.use(key)) === 200;
  },
};

describe('accounts: what each event ends', () => {
  const start = tokenApps();
  let table;

  before(async () => {
    const nodes = await nodesOf(fileURLToPath(new URL('../../../SECURITY.md', import.meta.url)));
    const textOf = (node) => node.value ?? node.children.map(textOf).join('');
    table = nodes
      .filter(({ type }) => type === 'table')
      .map(({ children }) => children.map((row) => row.children.map(textOf)))
      .find(([head]) => head[0] === 'Event' && head.includes('API key'));
  });

  async function observe(event) {
    const app = await start();
    const browser = await app.signUp();
    const { recoveryCodes: codes } = await app.addTotp(browser);
    const user = { app, browser, codes, id: await browser.id(), email: ADA, password: PASSWORD };
    const [checks, row] = [[], []];
    for (const make of Object.values(CREDENTIALS)) checks.push(await make(user));
    await event(user);
    for (const works of checks) row.push((await works()) ? 'stays' : 'ends');
    return row;
  }

  it('is in SECURITY.md, for these events and credentials', () => {
    expect(table[0].slice(1)).to.eql(Object.keys(CREDENTIALS));
    expect(table.slice(1).map(([name]) => name)).to.eql(Object.keys(EVENTS));
  });

  it('is nothing if nothing happens', async () => {
    expect(await observe(() => {})).to.eql(Object.keys(CREDENTIALS).map(() => 'stays'));
  });

  for (const [name, event] of Object.entries(EVENTS)) {
    it(`is as that table says, for "${name}"`, async () => {
      expect([name, ...(await observe(event))]).to.eql(table.find(([first]) => first === name));
    });
  }
});
