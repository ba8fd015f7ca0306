import { mock } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { expect } from 'chai';
import { controlledTimers } from '../../support/clock.js';
import { whoIs } from '../../support/set-up-app.js';
import { watchingWarnings } from '../../support/warnings.js';
import { codeFor, KEY, postCode, resultOf, stoppedClock, totpApps, wrongCode } from './support.js';

const fail = () => Promise.reject(new Error('The database is down.'));

/** The deadline of a call, and then that of its undoing. */
const DEADLINES_MS = 30_000 + 2000;

describe("TotpStrategy, when one of the app's functions goes wrong", () => {
  const timers = controlledTimers();
  const start = totpApps();
  const warnings = watchingWarnings();
  stoppedClock();
  const hang = () => timers.hang(DEADLINES_MS);

  async function open(settings = {}) {
    const app = await start(settings);
    const codes = await app.totp.importKey('ada', KEY);
    const ada = await app.afterPassword();
    return { ...app, codes, ada };
  }

  /** Makes the nth call of `records[name]` from now go to `fault`, which gets the real call. */
  function breakCall(records, name, nth, fault) {
    const real = records[name];
    records[name] = (...args) => (--nth === 0 ? fault(() => real(...args)) : real(...args));
  }

  const afterStoring = (answer) => async (store) => (await store(), answer());
  const FAULTS = {
    get: {
      throws: () => expect.fail('The database is down.'),
      'rejects with nothing': () => Promise.reject(),
      hangs: hang,
      'gives the row': async (get) => ({ totp: await get() }),
      'gives a Buffer': async (get) => Buffer.from(await get()),
      'gives false': () => false,
    },
    replace: {
      rejects: fail,
      hangs: hang,
      'gives a result that is only truthy': () => ({ changes: 0 }),
      'stores, and rejects': afterStoring(fail),
      'stores, and hangs': afterStoring(hang),
      'stores, and gives nothing': afterStoring(() => undefined),
      'stores, and gives 1': afterStoring(() => 1),
      'stores, and gives false': afterStoring(() => false),
    },
  };

  for (const [name, faults] of Object.entries(FAULTS)) {
    for (const [what, fault] of Object.entries(faults)) {
      it(`admits nobody and loses no recovery code if ${name} ${what}`, async () => {
        const { ada, codes, records, totp, errors } = await open();
        // The first call counts the attempt, and the second uses the code up.
        for (const nth of [1, 2]) {
          breakCall(records, name, nth, fault);
          expect((await postCode(ada, codes[0])).status).to.equal(500);
          expect(await whoIs(ada)).to.equal(null);
          expect(await totp.recoveryCodesLeft('ada')).to.equal(10);
        }
        expect(errors.map(({ stack }) => stack).join()).not.to.match(/v1\.|(\w{4}-){5}/);
        expect(resultOf(await postCode(ada, codes[0]))).to.equal('admitted');
      });
    }
  }

  it('takes back a write that is stored only after its deadline', async () => {
    const { ada, codes, records, totp } = await open();
    let storeLate;
    breakCall(records, 'replace', 2, (store) => {
      void timers.advance(DEADLINES_MS);
      return new Promise((resolve) => (storeLate = () => resolve(store())));
    });
    expect((await postCode(ada, codes[0])).json.error.message).to.include('30 seconds');
    storeLate();
    await setImmediate();
    expect(await totp.recoveryCodesLeft('ada')).to.equal(10);
  });

  it("never takes back another request's write", async () => {
    const { ada, codes, records, totp, users } = await open();
    breakCall(records, 'replace', 2, async () => {
      users.get('ada').totp = null;
      await totp.importKey('ada', KEY);
      return fail();
    });
    await postCode(ada, codes[0]);
    expect(resultOf(await postCode(ada, codes[0]))).to.equal('code_rejected');
  });

  it('keeps the old recovery codes if the new ones could not be shown', async () => {
    const { ada, codes, records, attempt } = await open();
    await postCode(ada, codeFor());
    breakCall(records, 'replace', 1, afterStoring(fail));
    await ada.post('/totp/codes');
    expect(await attempt(codes[0])).to.equal('admitted');
  });

  it('tries a lost write again', async () => {
    const { ada, records } = await open();
    for (const nth of [1, 2]) breakCall(records, 'replace', nth, () => false);
    expect(resultOf(await postCode(ada, codeFor()))).to.equal('admitted');
  });

  it('gives busy, for a right and a wrong code alike, if no attempt can be counted', async () => {
    const { ada, records } = await open();
    const replace = (records.replace = mock.fn(() => false));
    expect(resultOf(await postCode(ada, codeFor()))).to.equal('busy');
    expect(replace.mock.callCount()).to.equal(12);
    expect(resultOf(await postCode(ada, wrongCode()))).to.equal('busy');
    expect(await warnings(/records.replace returned false/)).to.have.length(1);
  });

  for (const [what, fault, code] of [
    ['refuses', () => false, 'not_allowed'],
    ['gives what is only truthy', () => 'yes', 'not_allowed'],
    ['rejects', fail, undefined],
    ['hangs', hang, 'misconfigured'],
  ]) {
    it(`admits nobody and loses no recovery code if mayEnter ${what} after the code`, async () => {
      const mayEnter = mock.fn(() => true);
      const { ada, codes } = await open({ options: { mayEnter } });
      mayEnter.mock.mockImplementationOnce(fault);
      expect(resultOf(await postCode(ada, codes[0]))).to.equal(code);
      expect(await whoIs(ada)).to.equal(null);
      expect(resultOf(await postCode(ada, codes[0]))).to.equal('admitted');
    });
  }

  it('asks mayEnter only after a right code, and sends a refused user to the sign-in page', async () => {
    const mayEnter = (_user, { strategy }) => strategy !== 'totp';
    const { ada } = await open({ options: { mayEnter } });
    const post = (code) =>
      ada.post('/login/code', { form: { code }, headers: { accept: 'text/html' } });
    expect((await post(wrongCode())).location).to.equal('/login/code?failure=code_rejected');
    expect((await post(codeFor())).location).to.equal('/login?failure=not_allowed');
  });

  it('loses no recovery code to stampOf or findUser, whichever of their calls fails', async () => {
    for (const nth of [1, 2, 3, 4]) {
      let callsLeft = Infinity;
      const flaky = (read) => (it) => (--callsLeft === 0 ? fail() : read(it));
      const users = (await start()).users;
      const options = { findUser: flaky((id) => users.get(id)), stampOf: flaky((it) => it.stamp) };
      const { ada, codes, totp } = await open({ users, options });
      callsLeft = nth;
      const isAdmitted = resultOf(await postCode(ada, codes[0])) === 'admitted';
      expect(isAdmitted).to.equal(callsLeft > 0);
      expect(await totp.recoveryCodesLeft('ada')).to.equal(isAdmitted ? 9 : 10);
    }
  });
});
