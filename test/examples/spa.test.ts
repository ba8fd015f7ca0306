import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';
import { AXE, launchBrowser } from '../support/browser.js';
import { closingAfterEach } from '../support/http.js';

describe('examples/spa', function () {
  this.timeout(60_000);
  const closing = closingAfterEach();
  let browser, server, url;

  before(async function () {
    browser = await launchBrowser(this);
    server = spawn(process.execPath, ['--import', 'tsx', 'examples/spa/server.ts'], {
      cwd: join(import.meta.dirname, '../..'),
      env: { TSX_TSCONFIG_PATH: process.env.TSX_TSCONFIG_PATH, PORT: '0' },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const [line] = await once(server.stdout, 'data');
    [url] = /http:\S+/.exec(line);
  });

  after(async () => {
    server?.kill();
    await browser?.close();
  });

  async function open() {
    const page = await closing(await browser.newContext()).newPage();
    await page.goto(url);
    return page;
  }

  /** Gives the authorization request. */
  async function start(page, title) {
    await page.getByRole('button', { name: `Sign in with ${title}` }).click();
    await page.getByLabel('Sign in as').waitFor();
    return new URL(page.url());
  }

  async function approve(page, name = 'ada') {
    await page.getByLabel('Sign in as').fill(name);
    await page.getByRole('button', { name: 'Sign in', exact: true }).click();
    await page.locator('section:not([hidden])').waitFor();
  }

  async function signedIn(title, name) {
    const page = await open();
    await start(page, title);
    await approve(page, name);
    return page;
  }

  const problemOn = (page) => page.getByRole('alert').textContent();
  const signInButton = (page) => page.getByRole('button', { name: 'Sign in with GitLab' });

  for (const [title, proof] of [
    ['Google', 'nonce'],
    ['GitHub', 'code_challenge'],
    ['GitLab', 'code_challenge'],
  ]) {
    it(`signs in with ${title}, calls the API, and stays signed in over a reload`, async () => {
      const page = await open();
      const { searchParams } = await start(page, title);
      expect(searchParams.get('state')).to.have.length(43);
      expect(searchParams.get(proof)).to.have.length(43);
      await approve(page);
      expect(page.url()).to.equal(`${url}/`);

      await page.reload();
      await page.locator('#signed-in').waitFor();
      expect(await page.textContent('#user-id')).to.match(RegExp(`^${title.toLowerCase()}-\\d+$`));
      expect(await page.context().cookies()).to.eql([]);
    });
  }

  const otherCallback = (request) => request.get('redirect_uri').replace('gitlab', 'github');
  for (const [what, title, name, valueOf, complaint] of [
    ['state', 'GitLab', 'state', () => 'another', 'not started in this tab'],
    ["provider's callback", 'GitLab', 'redirect_uri', otherCallback, 'not started in this tab'],
    ['nonce', 'Google', 'nonce', () => 'another', 'another sign-in'],
    ['PKCE challenge', 'GitHub', 'code_challenge', () => 'a'.repeat(43), 'validation error'],
  ]) {
    it(`refuses an answer for another ${what}`, async () => {
      const page = await open();
      const request = await start(page, title);
      request.searchParams.set(name, valueOf(request.searchParams));
      await page.goto(request.href);
      await approve(page);
      expect(await page.isVisible('#signed-in')).to.equal(false);
      expect(await problemOn(page)).to.include(complaint);
    });
  }

  it('says so when the visitor cancels', async () => {
    const page = await open();
    await start(page, 'Google');
    await page.getByRole('button', { name: 'Cancel' }).click();
    expect(await problemOn(page)).to.include('cancelled');
    await signInButton(page).waitFor();
  });

  it('signs out here, or everywhere', async () => {
    const [one, two, three] = await Promise.all([1, 2, 3].map(() => signedIn('GitLab', 'grace')));
    await one.getByRole('button', { name: 'Sign out', exact: true }).click();
    await signInButton(one).waitFor();
    await three.reload();
    await three.locator('#signed-in').waitFor();
    expect(await three.textContent('#sign-ins')).to.equal('3');

    await two.getByRole('button', { name: 'Sign out everywhere' }).click();
    await signInButton(two).waitFor();
    await three.reload();
    await signInButton(three).waitFor();
  });

  it('challenges a call to the API without a token', async () => {
    const { status, headers } = await fetch(`${url}/api/me`);
    expect([status, headers.get('www-authenticate')]).to.eql([401, 'Bearer realm="api"']);
  });

  it('has no accessibility violations, signed in or out', async () => {
    for (const page of [await open(), await signedIn('GitHub')]) {
      await page.locator('section:not([hidden])').waitFor();
      await page.evaluate(AXE);
      expect(await page.evaluate('axe.run().then(({ violations }) => violations)')).to.eql([]);
    }
  });
});
