// What people do with the forms for codes, and what they are told.
import { expect } from 'chai';
import { failureOf } from 'passport-signin';
import { later } from '../support/clock.js';
import { whoIs } from '../support/set-up-app.js';
import { codeFor, MINUTE } from '../strategies/totp/support.js';
import { fullApps, resultOf } from './app.js';

const WRONG = 'BBBBBBBB';
const enter = (visitor, code, path = '/land/email') => visitor.post(path, { form: { code } });

describe('a mailed code that does not work', () => {
  const openApp = fullApps();

  /** Each test runs for a script, and for a browser that follows the redirect to the form. */
  function itSays(title, words, lead) {
    it(title, async () => {
      const app = await openApp();
      app.router.get('/email', (req, res) => res.json(failureOf(req)));
      for (const visitor of [app.client(), app.browser()]) {
        const reply = await lead(app, visitor);
        const { json } = reply.location ? await visitor.get(reply.location) : reply;
        expect(json.code).to.equal('code_rejected');
        expect(json.message).to.match(words);
        expect(await whoIs(visitor)).to.equal(null);
      }
    });
  }

  itSays('points to the newest mail, after a second one', /newest mail/, async (app, visitor) => {
    const first = await app.mailedCode(visitor);
    await app.mailedCode(visitor);
    return enter(visitor, first);
  });

  itSays('speaks of no other mail, if there was one only', /^That code is wrong, has/, (app, it) =>
    app.mailedCode(it).then(() => enter(it, WRONG)),
  );

  itSays('says to ask for a new one, after five tries', /ask for a new/, async (app, visitor) => {
    const code = await app.mailedCode(visitor);
    for (let tries = 0; tries < 5; tries++) await enter(visitor, WRONG);
    return enter(visitor, code);
  });

  itSays('says to ask for a new one, after ten minutes', /ask for a new/, async (app, visitor) => {
    const code = await app.mailedCode(visitor);
    return later(10 * MINUTE, () => enter(visitor, code));
  });
});

describe('a form that autofill and the Enter key both send', () => {
  const open = fullApps();
  const twice = async (...args) => [resultOf(await enter(...args)), resultOf(await enter(...args))];

  it("lands on the success address both times, for an app's code", async () => {
    const app = await open();
    await app.addTotp();
    const ada = await app.afterPassword('ada', app.browser());
    expect(await twice(ada, codeFor(), '/land/totp')).to.eql(['/home', '/home']);
    expect(app.events.filter(({ type }) => type === 'failed')).to.eql([]);
  });

  it('lands on the success address both times, for a mailed code', async () => {
    const app = await open();
    const ada = app.browser();
    expect(await twice(ada, await app.mailedCode(ada))).to.eql(['/home', '/home']);
  });

  it('lands on the second factor both times, for a mailed code that needs one', async () => {
    const app = await open();
    await app.addTotp();
    const ada = app.browser();
    const page = '/login/code?failure=second_factor_required';
    expect(await twice(ada, await app.mailedCode(ada))).to.eql([page, page]);
  });

  it('still fails for a script, and for a login that gave no such code', async () => {
    const app = await open();
    const script = await app.afterBothFactors();
    expect(resultOf(await enter(script, codeFor(), '/land/totp'))).to.equal('state_mismatch');
    const bob = await app.afterPassword('bob', app.browser());
    expect(resultOf(await enter(bob, codeFor(), '/land/totp'))).to.include('state_mismatch');
  });
});

describe('a script that changes an address', () => {
  const open = fullApps();

  it('gets JSON from the authorize route, and a redirect from the other', async () => {
    const app = await open();
    const ada = await app.afterPassword();
    const results = [];
    for (const path of ['/link/email', '/in/email']) {
      const code = await app.mailedCode(ada, '/link/email');
      const reply = await ada.post(path, { json: { code } });
      results.push([reply.status, resultOf(reply)]);
    }
    expect(results).to.eql([
      [200, 'ada'],
      [302, '/'],
    ]);
    expect(app.links).to.eql(['ada', 'ada']);
  });
});

describe("a refused passkey's event", () => {
  const open = fullApps();

  it('names the check, which the visitor is not told', async () => {
    const app = await open();
    const device = await app.deviceOf();
    const ada = app.client();
    const post = async (changes) => {
      const json = device.sign((await ada.post('/passkey/options')).json, changes);
      const { text } = await ada.post('/in/passkey', { json });
      const { type, code, reason } = app.events.at(-1);
      expect([type, code]).to.eql(['failed', 'token_invalid']);
      expect(text).not.to.include(reason);
      return reason;
    };
    expect(await post({ verified: false })).to.equal('user_not_verified');
    expect(await post({ origin: 'https://other.example' })).to.equal('wrong_origin');
    expect(await app.during('before mayEnter', post, () => app.passkeyRows.clear())).to.equal(
      'unknown_passkey',
    );
  });
});
