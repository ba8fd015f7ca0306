import { expect } from 'chai';
import { later } from '../../support/clock.js';
import { closingAfterEach } from '../../support/http.js';
import { whoIs } from '../../support/set-up-app.js';
import { Authenticator } from '../../support/authenticator.js';
import {
  ORIGIN,
  outcomeOf,
  postAnswer,
  postNewKey,
  register,
  registrationOptions,
  signIn,
  signInOptions,
  startPasskeyApp,
} from './app.js';

describe('a passkey as the second factor', () => {
  const closing = closingAfterEach();
  let app, adas, bobs, visitor;
  beforeEach(async () => {
    app = closing(await startPasskeyApp({ options: { mayEnter: (user) => !user.isBlocked } }));
    [adas, bobs] = [await app.deviceOf('ada'), await app.deviceOf('bob')];
    for (const user of app.users.values()) user.hasFactor = true;
    visitor = await app.after('ada', { returnTo: '/notes' });
  });

  it("asks for the pending user's passkeys alone", async () => {
    const { allowCredentials, userVerification } = await signInOptions(visitor);
    expect(allowCredentials.map(({ id }) => id)).to.eql([adas.keys[0].id]);
    expect(userVerification).to.equal('discouraged');
  });

  it('finishes the sign-in with neither user verification nor a handle', async () => {
    const reply = await signIn(visitor, adas, { verified: false, userHandle: null });
    expect(reply.json).to.eql({ reached: 'ada', info: { returnTo: '/notes' } });
    const { login, pending } = (await visitor.get('/me')).json;
    expect([login.methods, pending]).to.eql([['local', 'passkey'], undefined]);
    expect(app.passkeys.listOf('ada')[0].counter).to.equal(1);
  });

  it("refuses another user's passkey, even with the pending user's handle", async () => {
    for (const changes of [{}, { userHandle: null }, { userHandle: adas.keys[0].userHandle }]) {
      expect(outcomeOf(await signIn(visitor, bobs, changes))).to.equal('token_invalid');
    }
    expect(await whoIs(visitor)).to.equal(null);
    expect(outcomeOf(await signIn(visitor, adas))).to.equal('ada');
  });

  it('refuses a wrong handle, no user presence and a counter that did not rise', async () => {
    await signIn(app.client(), adas);
    for (const changes of [{ userHandle: 'AAAA' }, { present: false }, { counter: 1 }]) {
      expect(outcomeOf(await signIn(visitor, adas, changes))).to.equal('token_invalid');
    }
  });

  it('sends a page back to the second step after a bad answer', async () => {
    const credential = JSON.stringify(bobs.sign(await signInOptions(visitor)));
    const post = { form: { credential }, headers: { accept: 'text/html' } };
    const { location } = await visitor.post('/land/passkey', post);
    expect(location).to.equal('/login/second?failure=token_invalid&returnTo=%2Fnotes');
    expect(app.events.at(-1)).to.include({ type: 'failed', userId: 'ada' });
  });

  it("does not take one user's challenge for the next user's sign-in", async () => {
    const options = await signInOptions(visitor);
    await app.after('bob', {}, visitor);
    expect(outcomeOf(await postAnswer(visitor, bobs.sign(options)))).to.equal('state_mismatch');
  });

  it('takes a challenge from before the password only as a sign-in of its own', async () => {
    visitor = app.client();
    const [one, another] = [await signInOptions(visitor), await signInOptions(visitor)];
    await app.after('ada', {}, visitor);
    const unverified = adas.sign(one, { verified: false });
    expect(outcomeOf(await postAnswer(visitor, unverified))).to.equal('token_invalid');
    expect(outcomeOf(await postAnswer(visitor, bobs.sign(another)))).to.equal('bob');
    const { id, login, pending } = (await visitor.get('/me')).json;
    expect([id, login.methods, pending]).to.eql(['bob', ['passkey'], undefined]);
  });

  it('admits nobody once the first factor has expired, though the challenge has not', async () => {
    const answer = adas.sign(await later(9 * 60_000, () => signInOptions(visitor)));
    const reply = await later(11 * 60_000, () => postAnswer(visitor, answer));
    expect(outcomeOf(reply)).to.equal('state_mismatch');
  });

  for (const [code, change] of Object.entries({
    state_mismatch: { stamp: 2 },
    not_allowed: { isBlocked: true },
  })) {
    it(`gives ${code} after a change of "${Object.keys(change)}" in between`, async () => {
      const answer = adas.sign(await signInOptions(visitor));
      Object.assign(app.users.get('ada'), change);
      expect(outcomeOf(await postAnswer(visitor, answer))).to.equal(code);
    });
  }
});

describe('adding a passkey for a user who is asked for a second factor', () => {
  const closing = closingAfterEach();
  const secondFactor = { when: (user) => user.hasFactor, url: '/login/second', except: ['local'] };
  const device = () => new Authenticator(ORIGIN);

  it('is refused to a login that did not give the passkey which the user had', async () => {
    const app = closing(await startPasskeyApp({ options: { secondFactor } }));
    const first = await app.deviceOf('ada');
    const visitor = await app.after('ada');
    const answer = device().register(await registrationOptions(visitor));
    app.users.get('ada').hasFactor = true;
    expect((await registrationOptions(visitor)).code).to.equal('reauthentication_required');
    expect(outcomeOf(await postNewKey(visitor, answer))).to.equal('reauthentication_required');
    expect(app.passkeys.listOf('ada')).to.have.length(1);

    await signIn(visitor, first);
    expect(outcomeOf(await register(visitor, device()))).to.equal('ada');
  });

  it('lets the login that added the first one add another', async () => {
    const app = closing(await startPasskeyApp());
    const visitor = await app.after('ada');
    await register(visitor, device());
    app.users.get('ada').hasFactor = true;
    expect(outcomeOf(await register(visitor, device()))).to.equal('ada');
  });
});
