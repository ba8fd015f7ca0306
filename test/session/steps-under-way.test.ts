import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { SECRET, whoIs } from '../support/set-up-app.js';
import { startStepsApp } from './steps-under-way-app.js';

const FIXTURE = new URL('../fixtures/steps-under-way-0582e43.json', import.meta.url);
const { now, states, session } = JSON.parse(readFileSync(FIXTURE, 'utf8'));

describe('sign-ins at a provider that release 0582e43 began', () => {
  const closing = closingAfterEach();

  /** Comes back from the provider with the stored session. */
  async function comeBack(path) {
    const app = closing(await startStepsApp());
    app.store.set('stored', session);
    const signature = createHmac('sha256', SECRET).update('stored').digest('base64');
    const browser = app.browser();
    browser.cookies.set(
      'connect.sid',
      encodeURIComponent(`s:stored.${signature.replace(/=/, '')}`),
    );
    return later(now - Date.now(), async () => {
      const { location, headers } = await browser.get(path);
      const isRemembered = /Expires=/.test(headers.get('set-cookie'));
      return { location, isRemembered, user: await whoIs(browser) };
    });
  }
  const fromGitLab = (state) => comeBack(`/auth/gitlab?code=1&state=${state}`);

  it('finishes one that asked to stay signed in', async () => {
    const expected = { location: '/remembered', isRemembered: true, user: 'ada' };
    expect(await fromGitLab(states.remembered)).to.eql(expected);
  });

  it('finishes one that the browser prefetched', async () => {
    const expected = { location: '/prefetched', isRemembered: false, user: 'ada' };
    expect(await fromGitLab(states.prefetched)).to.eql(expected);
  });

  it('keeps the return path of one that was dropped to make room', async () => {
    const { location, user } = await fromGitLab(states.dropped);
    expect(location).to.match(/^\/login\?.*returnTo=%2Fdropped/);
    expect(user).to.equal(null);
  });

  it("finishes one of another package's strategy", async () => {
    const expected = { location: '/other', isRemembered: true, user: 'ada' };
    expect(await comeBack('/auth/other?code=1')).to.eql(expected);
  });
});
