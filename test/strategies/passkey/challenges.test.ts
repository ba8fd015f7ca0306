import { expect } from 'chai';
import cookieSession from 'cookie-session';
import session from 'express-session';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import { Authenticator } from '../../support/authenticator.js';
import { later } from '../../support/clock.js';
import { closingAfterEach } from '../../support/http.js';
import { logIn, SECRET, whoIs } from '../../support/set-up-app.js';
import {
  ORIGIN,
  outcomeOf,
  postAnswer,
  postNewKey,
  registrationOptions,
  SESSIONLESS,
  signIn,
  signInOptions,
  startPasskeyApp,
} from './app.js';

const PLACES = {
  'in a session store': {},
  'in a cookie session': { sessionMiddleware: cookieSession({ secret: SECRET }) },
  'in sealed cookies': SESSIONLESS,
  'on an isolated Passport': { isolatedAs: 'admin' },
  'in the sealed cookies of an isolated Passport': { ...SESSIONLESS, isolatedAs: 'admin' },
};

/** A synced passkey counts nothing, so only the challenge can stop a replay. */
const SYNCED = { counter: 0, backupEligible: true };

describe("a passkey's challenge", () => {
  const closing = closingAfterEach();
  let app, device, visitor;
  async function open(how) {
    app = closing(await startPasskeyApp(how));
    device = await app.deviceOf('ada', SYNCED);
    visitor = app.client();
  }
  const post = async (answer, from = visitor) => outcomeOf(await postAnswer(from, answer));

  /** Sends 20 posts at once, each with a copy of the cookies, and counts the outcomes. */
  async function race(send) {
    const replies = await Promise.all(Array.from({ length: 20 }, () => send(visitor.copy())));
    const counts = {};
    for (const outcome of replies.map(outcomeOf)) counts[outcome] = (counts[outcome] ?? 0) + 1;
    return counts;
  }
  const ONE_WINS = { ada: 1, state_mismatch: 19 };

  for (const [place, how] of Object.entries(PLACES)) {
    describe(place, () => {
      beforeEach(() => open(how));

      it('works once, in its own browser, even with a copy of the cookie', async () => {
        const answer = device.sign(await signInOptions(visitor));
        const [copy, stranger] = [visitor.copy(), app.client()];
        await signInOptions(stranger);
        expect(await post(answer, stranger)).to.equal('state_mismatch');
        expect(await post(answer)).to.equal('ada');
        expect([await post(answer), await post(answer, copy)]).to.eql(
          Array(2).fill('state_mismatch'),
        );
      });

      it('is used up by a bad answer', async () => {
        const options = await signInOptions(visitor);
        expect(await post(device.sign(options, { verified: false }))).to.equal('token_invalid');
        expect(await post(device.sign(options))).to.equal('state_mismatch');
      });

      it('admits one of 20 posts at once, as the only factor and as the second', async () => {
        for (const hasFactor of [false, true]) {
          Object.assign(app.users.get('ada'), { hasFactor });
          visitor = hasFactor ? await app.after('ada') : app.client();
          const answer = device.sign(await signInOptions(visitor), { verified: !hasFactor });
          expect(await race((copy) => postAnswer(copy, answer))).to.eql(ONE_WINS);
        }
      });

      it('lasts 10 minutes, beside those of other tabs', async () => {
        const answers = [];
        for (let tab = 0; tab < 3; tab++) answers.push(device.sign(await signInOptions(visitor)));
        expect(await post(answers[1])).to.equal('ada');
        expect(await later(9.5 * 60_000, () => post(answers[0]))).to.equal('ada');
        expect(await later(10 * 60_000, () => post(answers[2]))).to.equal('state_mismatch');
      });

      it('pushes out older challenges only, and never another pending sign-in', async () => {
        const { begin } = await app.addProvider({
          route: { session: how.sessionMiddleware !== null },
        });
        const oldest = device.sign(await signInOptions(visitor));
        const callback = await begin(visitor, { sub: 'bob' });
        app.users.get('ada').hasFactor = true;
        await logIn(visitor);
        for (let count = 0; count < 20; count++) await signInOptions(visitor);
        expect([...visitor.cookies].join().length).to.be.below(4000);
        expect(await post(oldest)).to.equal('state_mismatch');
        expect(outcomeOf(await signIn(visitor, device, { verified: false }))).to.equal('ada');
        expect(outcomeOf(await visitor.get(callback))).to.equal('bob');
      });
    });
  }

  it('adds one passkey of 20 that answer it at once', async () => {
    await open(PLACES['in a cookie session']);
    await logIn(visitor);
    const options = await registrationOptions(visitor);
    expect(await race((copy) => postNewKey(copy, device.register(options)))).to.eql(ONE_WINS);
    expect(app.rows.size).to.equal(2);
  });

  it('works only for its own purpose', async () => {
    await open();
    await logIn(visitor);
    const [adding, signingIn] = [await registrationOptions(visitor), await signInOptions(visitor)];
    expect(await post(device.sign({ ...signingIn, ...adding }))).to.equal('state_mismatch');
    const added = await postNewKey(visitor, device.register({ ...adding, ...signingIn }));
    expect(outcomeOf(added)).to.equal('state_mismatch');
  });

  it("keeps one user's purposes apart while they sign in again", async () => {
    await open();
    await logIn(visitor);
    const adding = await registrationOptions(visitor);
    app.users.get('ada').hasFactor = true;
    await logIn(visitor);
    const second = await signInOptions(visitor);
    expect(await post(device.sign({ ...second, ...adding }))).to.equal('state_mismatch');
    app.users.get('ada').hasFactor = false; // Or the older login could add no passkey at all.
    const added = await postNewKey(visitor, device.register({ ...adding, ...second }));
    expect(outcomeOf(added)).to.equal('state_mismatch');
  });

  it('adds no passkey to the next user of the browser', async () => {
    await open();
    await logIn(visitor);
    const answer = new Authenticator(ORIGIN).register(await registrationOptions(visitor));
    await logIn(visitor, 'bob');
    expect(outcomeOf(await postNewKey(visitor, answer))).to.equal('state_mismatch');
  });

  it('is kept out of caches', async () => {
    await open();
    await logIn(visitor);
    for (const path of ['/passkeys/options', '/login/passkey/options']) {
      expect((await visitor.post(path)).headers.get('cache-control'), path).to.equal('no-store');
    }
  });

  it('ends with a sign-out', async () => {
    await open();
    const answer = device.sign(await signInOptions(visitor));
    await visitor.post('/logout');
    expect([await post(answer), await whoIs(visitor)]).to.eql(['state_mismatch', null]);
  });

  it('leaves no cookie behind once it is used', async () => {
    await open(SESSIONLESS);
    await signIn(visitor, device);
    expect([...visitor.cookies.keys()]).to.eql([]);
  });

  it('is spent for another server that shares the session store', async () => {
    const store = new session.MemoryStore();
    await open({ store });
    const other = closing(await startPasskeyApp({ store, rows: app.rows, users: app.users }));
    const answer = device.sign(await signInOptions(visitor));
    expect(await post(answer)).to.equal('ada');
    expect(await post(answer, visitor.copy(other.url))).to.equal('state_mismatch');
  });

  it('is spent for another server that shares singleUse, which bad answers do not fill', async () => {
    const singleUse = new RateLimiterMemory({ points: 1, duration: 900 });
    const how = { ...SESSIONLESS, options: { secret: SECRET, singleUse } };
    await open(how);
    const spent = singleUse.dump().storage.length;
    await signIn(visitor, device, { present: false });
    expect(singleUse.dump().storage).to.have.lengthOf(spent);

    const other = closing(await startPasskeyApp({ ...how, rows: app.rows }));
    const answer = device.sign(await signInOptions(visitor));
    const copy = visitor.copy(other.url);
    expect([await post(answer), await post(answer, copy)]).to.eql(['ada', 'state_mismatch']);
  });

  it("does not work on another Passport, though that has the app's secret and passkeys", async () => {
    await open(SESSIONLESS);
    const admin = closing(
      await startPasskeyApp({ ...SESSIONLESS, isolatedAs: 'admin', rows: app.rows }),
    );
    const answer = device.sign(await signInOptions(visitor));
    expect(await post(answer, visitor.copy(admin.url))).to.equal('state_mismatch');
  });
});
