// What SqliteSessionStore and safeStore both promise to requests that overlap or come late.
import { expect } from 'chai';
import { call, DAY, HOUR, MINUTE, SECOND } from './support.js';

const lastFor = (ms) => (req) => (req.session.cookie.maxAge = ms);
const visit = (req) => (req.session.visits = 1);

const lateWork = {
  'only reads': undefined,
  'changes the session': visit,
  'changes the lifetime': lastFor(DAY),
  'saves the session': (req) => call(req.session, 'save'),
};

/** `signedIn(options)` gives what `signedInOn` does, and `clock` is a `stoppedClock`. */
export function itKeepsItsPromisesToRequests(signedIn, clock) {
  for (const [name, work] of Object.entries(lateWork)) {
    it(`keeps a logout final against a running request that ${name}`, async () => {
      const { ada, who, startRequest } = await signedIn();
      const finish = await startRequest();
      await ada.copy().get('/logout');
      clock.advance(10 * MINUTE);
      await finish(work);
      expect(await who()).to.equal(null);
    });

    it(`keeps a session that runs out during a request that ${name}`, async () => {
      const { store, who, startRequest } = await signedIn();
      clock.advance(HOUR - SECOND);
      const finish = await startRequest();
      clock.advance(30 * SECOND);
      await store.prune?.();
      await finish(work);
      expect(await who()).to.equal(1);
    });

    it(`keeps a shorter lifetime against a running request that ${name}`, async () => {
      const { store, id, who, request, startRequest } = await signedIn();
      const finish = await startRequest();
      await request(lastFor(5 * MINUTE));
      clock.advance(4 * MINUTE);
      await finish(work);
      expect((await call(store, 'get', id)).cookie.originalMaxAge).to.equal(5 * MINUTE);
      clock.advance(MINUTE);
      expect(await who()).to.equal(null);
    });

    it(`keeps a shortened session expired against a running request that ${name}`, async () => {
      const { who, request, startRequest } = await signedIn();
      const finish = await startRequest();
      await request(lastFor(MINUTE));
      clock.advance(MINUTE);
      await finish(work);
      expect(await who()).to.equal(null);
    });
  }

  it('stores the data of a request whose lifetime has lost', async () => {
    const { store, id, request, startRequest } = await signedIn();
    const finish = await startRequest();
    await request(lastFor(MINUTE));
    await finish(visit);
    expect(await call(store, 'get', id)).to.include({ visits: 1 });
  });

  it('takes the shorter of two new lifetimes when it comes last', async () => {
    const { who, request, startRequest } = await signedIn();
    const finish = await startRequest();
    await request(lastFor(DAY));
    await finish(lastFor(MINUTE));
    clock.advance(MINUTE);
    expect(await who()).to.equal(null);
  });

  it('takes a shorter lifetime that happens to end when the old one would', async () => {
    const { store, id, startRequest } = await signedIn();
    const finish = await startRequest();
    clock.advance(30 * MINUTE);
    await finish(lastFor(30 * MINUTE));
    expect((await call(store, 'get', id)).cookie.originalMaxAge).to.equal(30 * MINUTE);
  });

  it('lets a request lengthen the lifetime that it has itself shortened and saved', async () => {
    const { who, request } = await signedIn();
    await request(async (req) => {
      lastFor(MINUTE)(req);
      await call(req.session, 'save');
      lastFor(DAY)(req);
    });
    clock.advance(2 * HOUR);
    expect(await who()).to.equal(1);
  });

  for (const [name, work] of Object.entries({
    'only read': undefined,
    'changed the session': visit,
    "lost a millisecond to express-session's arithmetic": lastFor(HOUR - 1),
  })) {
    it(`keeps a longer lifetime against a running request that ${name}`, async () => {
      const { who, request, startRequest } = await signedIn();
      const finish = await startRequest();
      await request(lastFor(30 * DAY));
      clock.advance(10 * MINUTE);
      await finish(work);
      for (const idle of [29 * DAY, 29 * DAY]) {
        clock.advance(idle);
        expect(await who()).to.equal(1);
      }
    });
  }

  for (const [name, cookie, lifetime] of [
    ['a lifetime', { maxAge: HOUR }, HOUR],
    ['no lifetime', {}, DAY],
  ]) {
    it(`keeps a session in use whose cookie has ${name}, and ends it when idle`, async () => {
      const { who } = await signedIn({ cookie, rolling: true });
      for (const share of [0.005, 0.98, 0.005, 0.005, 0.5, 0.99, 0.99]) {
        clock.advance(lifetime * share);
        expect(await who()).to.equal(1);
      }
      clock.advance(lifetime);
      expect(await who()).to.equal(null);
    });
  }

  it("keeps another request's data when it renews the expiry", async () => {
    const { store, id, request, startRequest } = await signedIn();
    const finish = await startRequest();
    await request(visit);
    clock.advance(10 * MINUTE);
    await finish();
    expect(await call(store, 'get', id)).to.include({ visits: 1 });
  });

  it('gives the cookie the expiry that touches have led to', async () => {
    const { who, request } = await signedIn();
    clock.advance(50 * MINUTE);
    await who();
    clock.advance(50 * MINUTE);
    await request((req) => expect(req.session.cookie.maxAge).to.equal(10 * MINUTE));
  });

  it('ends a session whose cookie the app expires', async () => {
    const { who, request, startRequest } = await signedIn();
    const finish = await startRequest();
    await request((req) => (req.session.cookie.expires = new Date(0)));
    await finish(visit);
    expect(await who()).to.equal(null);
  });
}
