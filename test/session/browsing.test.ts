import { expect } from 'chai';
import cookieSession from 'cookie-session';
import { later } from '../support/clock.js';
import { logIn } from '../support/set-up-app.js';
import { describeBothWays } from './support.js';

const PREFETCHES = {
  'a speculation rule': { headers: { 'sec-purpose': 'prefetch;prerender' } },
  'a prefetch link': { headers: { purpose: 'prefetch' } },
  "Next.js's router": { headers: { 'next-router-prefetch': '1' } },
  "a script's fetch": { headers: { 'sec-fetch-dest': 'empty' } },
  'an image': { headers: { 'sec-fetch-dest': 'image' } },
  "a link checker's HEAD": { method: 'HEAD' },
};

describeBothWays('a sign-in under way', ({ isSetUp, start }) => {
  const places = {
    'a session store': () => ({}),
    'cookie-session': () => ({ sessions: cookieSession({ keys: ['a key for tests'] }) }),
    'sealed cookies': () => ({ sessions: null }),
  };

  for (const [place, appOptions] of Object.entries(places)) {
    describe(`in ${place}`, () => {
      let app, ada, begin;
      beforeEach(async () => {
        app = await start(appOptions());
        ({ begin } = await app.addProvider({ session: app.sessions !== null }));
        ada = app.client();
      });

      it('outlasts six prefetches of each kind', async () => {
        for (const [kind, request] of Object.entries(PREFETCHES)) {
          const callback = await begin(ada, '?returnTo=/notes');
          for (let count = 0; count < 6; count++) await begin(ada, '', request);
          expect((await ada.get(callback)).json.info, kind).to.eql({ returnTo: '/notes' });
        }
      });

      it('may itself be a prefetch, which the browser uses for the click', async () => {
        const callback = await begin(ada, '', PREFETCHES['a speculation rule']);
        expect((await ada.get(callback)).json.id).to.equal('ada');
      });

      it('is no prefetch when a service worker has passed the click on', async () => {
        const headers = { 'sec-fetch-dest': 'empty', 'sec-fetch-mode': 'navigate' };
        // `fetch` would replace the second header.
        app.early.get('/auth', (req, _res, next) => {
          if (req.query.click) Object.assign(req.headers, headers);
          next();
        });
        const callback = await begin(ada, '?click=1');
        for (let count = 0; count < 3; count++) await begin(ada, '', PREFETCHES['a prefetch link']);
        expect((await ada.get(callback)).json.id).to.equal('ada');
      });
    });
  }

  describe('while a slow prefetch runs', () => {
    /** Gives a function that lets the prefetch go on, once that has read its session. */
    async function holdPrefetch(app, visitor) {
      const held = new Promise((resolve) => (app.hold = resolve));
      const reply = visitor.get('/auth?slow=1', PREFETCHES['a prefetch link']);
      const goOn = await held;
      return () => (goOn(), reply);
    }
    let app, ada, begin;
    beforeEach(async () => {
      app = await start({ cookie: { maxAge: 3_600_000 } });
      app.router.use((req, _res, next) => (req.query.slow ? app.hold(next) : next()));
      ({ begin } = await app.addProvider());
      ada = app.client();
    });

    it('is not overwritten by it', async () => {
      await begin(ada);
      const release = await holdPrefetch(app, ada);
      const callback = await begin(ada);
      await release();
      expect((await ada.get(callback)).json.id).to.equal('ada');
    });

    it('is not undone by a slow click either', async () => {
      const callback = await begin(ada);
      const held = new Promise((resolve) => (app.hold = resolve));
      const click = ada.get('/auth?slow=1');
      const goOn = await held;
      await ada.get(callback);
      goOn();
      expect((await click).headers.getSetCookie()).to.eql([]);
      expect((await ada.get('/me')).json.id).to.equal('ada');
    });

    it('is not undone by it, once it has finished', async () => {
      const callback = await begin(ada);
      const release = await holdPrefetch(app, ada);
      await ada.get(callback);
      await release();
      expect((await ada.get('/me')).json.id).to.equal('ada');
    });
  });

  describe('that can no longer be finished', () => {
    let app, ada, begin;
    beforeEach(async () => {
      app = await start();
      const showFailure = (res) => (_error, _user, failure) => res.json(failure);
      if (!isSetUp) {
        app.router.get('/auth/callback', (req, res) =>
          app.passport.authenticate('oidc', showFailure(res))(req, res),
        );
      }
      ({ begin } = await app.addProvider());
      ada = app.browser();
    });
    async function expectWayBack(callback) {
      const { location, json } = await ada.get(callback);
      if (isSetUp) expect(location).to.equal('/login?failure=state_mismatch&returnTo=%2Fnotes');
      else expect(json).to.include({ code: 'state_mismatch', returnTo: '/notes' });
    }

    it('keeps the way back when other tabs have pushed it out', async () => {
      const callback = await begin(ada, '?returnTo=/notes');
      for (let tab = 0; tab < 6; tab++) await begin(ada, `?returnTo=/tab/${tab}`);
      await expectWayBack(callback);
    });

    it('keeps the way back when it has expired, even after a login and a new start', async () => {
      const callback = await begin(ada, '?returnTo=/notes');
      await later(3_600_000, async () => {
        await expectWayBack(callback);
        await begin(ada);
        await logIn(ada);
        await expectWayBack(callback);
      });
    });

    it('keeps the way back when it began as a prefetch', async () => {
      const prefetch = PREFETCHES['a speculation rule'];
      const callback = await begin(ada, '?returnTo=/notes', prefetch);
      await later(3_600_000, () => expectWayBack(callback));
    });
  });
});
