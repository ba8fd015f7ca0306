import { expect } from 'chai';
import { logIn, whoIs } from '../../support/set-up-app.js';
import { watchingWarnings } from '../../support/warnings.js';
import {
  codeFor,
  KEY,
  MINUTE,
  postCode,
  resultOf,
  stoppedClock,
  totpApps,
  WRONG_RECOVERY_CODE,
  wrongCode,
} from './support.js';

describe('signing in with an authenticator app', () => {
  const start = totpApps();
  const clock = stoppedClock();
  const warnings = watchingWarnings();

  async function open(settings = {}) {
    const app = await start(settings);
    return { ...app, codes: await app.totp.importKey('ada', KEY) };
  }

  it('finishes the pending sign-in, with its return path, and tells onEvent no secret', async () => {
    const app = await open();
    const ada = app.browser();
    expect((await logIn(ada, 'ada', { returnTo: '/notes' })).location).to.match(/^\/login\/code\?/);
    const typo = await ada.post('/login/code', { form: { code: wrongCode() } });
    expect(typo.location).to.equal('/login/code?failure=code_rejected&returnTo=%2Fnotes');
    expect(await whoIs(ada)).to.equal(null);
    expect((await postCode(ada, codeFor())).location).to.equal('/notes');
    expect((await ada.get('/me')).json.login.methods).to.deep.equal(['local', 'totp']);
    expect(app.events).to.deep.equal([
      { type: 'second_factor_required', strategy: 'local', userId: 'ada' },
      { type: 'failed', strategy: 'totp', code: 'code_rejected', userId: 'ada' },
      { type: 'signed_in', strategy: 'totp', userId: 'ada' },
    ]);
  });

  it('is no first factor, and uses up nothing when no sign-in is pending', async () => {
    const app = await open();
    const late = await app.afterPassword();
    clock.advance(10 * MINUTE);
    const before = app.users.get('ada').totp;
    for (const visitor of [app.client(), late, await app.afterPassword('bob')]) {
      const json = { username: 'ada', code: app.codes[0] };
      expect(resultOf(await visitor.post('/login/code', { json }))).to.equal('state_mismatch');
    }
    expect(app.users.get('ada').totp).to.equal(before);
    const { location } = await app.browser().post('/login/code', { form: { code: codeFor() } });
    expect(location).to.equal('/login?failure=state_mismatch');
  });

  it("refuses another user's codes, and every code of a user who has no record", async () => {
    const secondFactor = { when: () => true, url: '/login/code' };
    const app = await open({ options: { secondFactor } });
    for (const hasRecord of [false, true]) {
      if (hasRecord) await app.totp.importKey('bob', 'A2'.repeat(16));
      expect(await app.attempt(codeFor(), 'bob')).to.equal('code_rejected');
      expect(await app.attempt(app.codes[0], 'bob')).to.equal('code_rejected');
    }
  });

  it('accepts a code once, and no earlier one after it', async () => {
    const { attempt } = await open();
    expect(await attempt(codeFor())).to.equal('admitted');
    expect(await attempt(codeFor())).to.equal('code_rejected');
    expect(await attempt(codeFor(KEY, -1))).to.equal('code_rejected');
    expect(await attempt(codeFor(KEY, 1))).to.equal('admitted');
  });

  for (const [window, steps] of [
    [undefined, 1],
    [0, 0],
    [2, 2],
  ]) {
    it(`allows ${steps} steps each way with window: ${window}`, async () => {
      const { attempt } = await open({ totp: { window } });
      expect(await attempt(codeFor(KEY, -steps - 1))).to.equal('code_rejected');
      expect(await attempt(codeFor(KEY, steps + 1))).to.equal('code_rejected');
      for (let step = -steps; step <= steps; step++) {
        expect(await attempt(codeFor(KEY, step))).to.equal('admitted');
      }
    });
  }

  it('admits one of several who have all been found to have the right code', async () => {
    for (const pick of [() => codeFor(), (app) => app.codes[0]]) {
      const arrived = [];
      const allThree = (resolve) => arrived.push(resolve) === 3 && arrived.map((go) => go(true));
      const mayEnter = (_user, { strategy }) => strategy !== 'totp' || new Promise(allThree);
      const app = await open({ options: { mayEnter } });
      const results = await Promise.all([1, 2, 3].map(() => app.attempt(pick(app))));
      expect(results.sort()).to.deep.equal(['admitted', 'code_rejected', 'code_rejected']);
    }
  });

  it('refuses a code whose key was turned off or replaced while it was being checked', async () => {
    for (const isReplaced of [false, true]) {
      async function mayEnter(user, { strategy }) {
        if (strategy === 'totp') user.totp = null;
        if (strategy === 'totp' && isReplaced) await app.totp.importKey('ada', 'A2'.repeat(16));
        return true;
      }
      const app = await open({ options: { mayEnter } });
      expect(await app.attempt(codeFor())).to.equal('code_rejected');
    }
  });

  it('ignores spaces, dashes and letter case', async () => {
    const { attempt, codes } = await open();
    expect(await attempt(codeFor().replace(/(...)(...)/, ' $1 $2\n'))).to.equal('admitted');
    expect(await attempt(codes[0].toLowerCase().replaceAll('-', ' '))).to.equal('admitted');
    expect(await attempt(codes[1].replaceAll('-', ''))).to.equal('admitted');
  });

  it('refuses what is not short text in the body, without reading the record', async () => {
    const app = await open();
    const ada = await app.afterPassword();
    app.records.get = () => expect.fail('The record was read.');
    const code = codeFor();
    const padded = code.padEnd(50_000);
    for (const bad of [undefined, null, '', ' - ', Number(code), true, [code], { code }, padded]) {
      expect(resultOf(await postCode(ada, bad))).to.equal('missing_credentials');
    }
    expect(resultOf(await ada.post(`/login/code?code=${code}`))).to.equal('missing_credentials');
    expect(await warnings(/as a number/)).to.have.length(1);
  });

  it('refuses a post from another site, and counts nothing', async () => {
    const app = await open();
    const [ada, before] = [await app.afterPassword(), app.users.get('ada').totp];
    const headers = { origin: 'https://other.example' };
    expect(resultOf(await postCode(ada, codeFor(), { headers }))).to.equal('cross_site');
    expect(app.users.get('ada').totp).to.equal(before);
  });

  describe('with recovery codes', () => {
    it('accepts each of the ten once', async () => {
      const { attempt, codes, totp } = await open();
      for (const [used, code] of codes.entries()) {
        expect(await totp.recoveryCodesLeft('ada')).to.equal(10 - used);
        expect([await attempt(code), await attempt(code)]).to.eql(['admitted', 'code_rejected']);
      }
      expect(await totp.recoveryCodesLeft('ada')).to.equal(0);
      expect(await attempt(codeFor())).to.equal('admitted');
    });

    it('voids the old codes for new ones, and keeps the spent step and the wait', async () => {
      const { attempt, codes, afterPassword } = await open();
      const ada = await afterPassword();
      await postCode(ada, codeFor());
      for (let tries = 0; tries < 5; tries++) await attempt(wrongCode());
      const fresh = (await ada.post('/totp/codes')).json;
      expect(await attempt(codeFor(KEY, 1))).to.equal('throttled');
      expect(await attempt(codes[0])).to.equal('code_rejected');
      expect(await attempt(fresh[0])).to.equal('admitted');
      expect(await attempt(codeFor())).to.equal('code_rejected');
    });

    it('has none for a user without an authenticator app', async () => {
      const app = await open();
      const { json } = await (await app.afterPassword('bob')).post('/totp/codes');
      expect(json).to.eql({
        code: 'state_mismatch',
        message: 'Set up an authenticator app first.',
      });
      expect(await app.totp.recoveryCodesLeft('bob')).to.equal(0);
    });
  });

  describe('after wrong codes', () => {
    async function afterFive(code = wrongCode()) {
      const app = await open();
      for (let tries = 0; tries < 5; tries++) {
        expect(await app.attempt(code)).to.equal('code_rejected');
      }
      const waitOf = async () => (await postCode(await app.afterPassword(), codeFor())).json;
      return { ...app, secondsLeft: async () => (await waitOf()).retryAfter };
    }

    it('makes even the right code wait, across sign-ins and a new password', async () => {
      const app = await afterFive();
      app.users.get('ada').stamp++;
      const ada = await app.afterPassword('ada', app.browser());
      const { status, headers } = await postCode(ada, codeFor());
      expect([status, headers.get('retry-after')]).to.deep.equal([429, '60']);
      const { location } = await ada.post('/login/code', { form: { code: codeFor() } });
      expect(location).to.equal('/login/code?failure=throttled&retryAfter=60');
      clock.advance(MINUTE);
      expect(resultOf(await postCode(ada, codeFor()))).to.equal('admitted');
    });

    it('doubles the wait at each further one, and time alone never clears the count', async () => {
      const { attempt, secondsLeft } = await afterFive();
      for (const seconds of [120, 240, 480]) {
        clock.advance(365 * 24 * 60 * MINUTE);
        expect(await attempt(wrongCode())).to.equal('code_rejected');
        expect(await secondsLeft()).to.equal(seconds);
      }
    });

    it('counts wrong recovery codes too, but none of either kind during a wait', async () => {
      const { attempt, secondsLeft } = await afterFive(WRONG_RECOVERY_CODE);
      clock.advance(20_000);
      expect(await attempt(WRONG_RECOVERY_CODE)).to.equal('code_rejected');
      expect(await attempt(wrongCode())).to.equal('throttled');
      expect(await secondsLeft()).to.equal(40);
    });

    it('lets the owner in with a recovery code during the wait', async () => {
      const { attempt, codes } = await afterFive();
      expect(await attempt(codes[0])).to.equal('admitted');
      expect(await attempt(codeFor())).to.equal('admitted');
    });

    it('gives five new tries after a right code', async () => {
      const { attempt } = await afterFive();
      clock.advance(MINUTE);
      await attempt(codeFor());
      const results = await Promise.all(Array.from({ length: 6 }, () => attempt(wrongCode())));
      expect(results.sort()).to.deep.equal([...Array(5).fill('code_rejected'), 'throttled']);
    });

    it('keeps no other user waiting', async () => {
      const { attempt, totp } = await afterFive();
      await totp.importKey('bob', KEY);
      expect(await attempt(codeFor(), 'bob')).to.equal('admitted');
    });
  });
});
