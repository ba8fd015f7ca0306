import { promisify } from 'node:util';
import { expect } from 'chai';
import cookieSession from 'cookie-session';
import { later } from '../../support/clock.js';
import { closingAfterEach } from '../../support/http.js';
import { LAND, logIn, SECRET, whoIs } from '../../support/set-up-app.js';
import { ADA, ask, enter, outcomeOf, startEmailApp, tally, times, WRONG } from './support.js';

const MINUTE = 60_000;

const PLACES = {
  'a session store': () => ({}),
  'a cookie session': () => ({ sessionMiddleware: cookieSession({ keys: [SECRET] }) }),
  'a sealed cookie': () => ({
    sessionMiddleware: null,
    options: { secret: SECRET },
    route: { ...LAND, session: false },
  }),
};

describe('a mailed code', () => {
  const closing = closingAfterEach();
  let app, client, code;
  async function begin(settings) {
    app = closing(await startEmailApp(settings));
    client = app.client();
    code = await app.codeFor(client);
  }
  const resultOf = async (visitor, typed = code) => outcomeOf(await enter(visitor, typed));

  for (const [place, settingsOf] of Object.entries(PLACES)) {
    describe(`kept in ${place}`, () => {
      beforeEach(() => begin(settingsOf()));

      it('works at the fifth try', async () => {
        const replies = await times(4, () => enter(client, WRONG));
        expect(tally(replies)).to.deep.equal({ code_rejected: 4 });
        expect(await resultOf(client)).to.equal('/home');
      });

      it('does not work at the sixth, even if each try brings the first cookie', async () => {
        await times(5, () => enter(client.copy(), WRONG));
        expect(await resultOf(client)).to.equal('code_rejected');
        expect(await resultOf(client, await app.codeFor(client))).to.equal('/home');
      });

      it('works once, even with a copy of the cookie', async () => {
        const copy = client.copy();
        expect(await resultOf(client)).to.equal('/home');
        expect(await resultOf(client)).to.equal('session_lost');
        expect(await resultOf(copy)).to.be.oneOf(['code_rejected', 'session_lost']);
        expect(app.identities).to.have.length(1);
      });

      it('admits one of 20 requests that bring it at once', async () => {
        const replies = await times(20, () => enter(client.copy(), code));
        expect([tally(replies)['/home'], app.identities.length]).to.deep.equal([1, 1]);
        expect(app.errors).to.deep.equal([]);
      });

      it('lasts 10 minutes', async () => {
        await later(10 * MINUTE, async () => {
          expect((await client.get('/waiting')).json).to.deep.equal({});
          expect(await resultOf(client.copy())).to.equal('code_rejected');
        });
        expect(await later(9 * MINUTE, () => resultOf(client))).to.equal('/home');
      });

      it('is void after a new mail, even with a copy of the cookie', async () => {
        const copy = client.copy();
        const next = await app.codeFor(client, 'new@example.com');
        expect([await resultOf(client), await resultOf(copy)]).to.deep.equal([
          'code_rejected',
          'code_rejected',
        ]);
        expect(await resultOf(client, next)).to.equal('/home');
        expect(app.identities.map((it) => it.address)).to.deep.equal(['new@example.com']);
      });

      it('does not work in another browser, and loses no try there', async () => {
        const other = app.client();
        const replies = await times(6, () => enter(other, code));
        expect(tally(replies)).to.deep.equal({ session_lost: 6 });
        expect(replies[0].json.message).to.include('Finish in the browser where you began');
        await app.codeFor(other);
        expect(await resultOf(other)).to.equal('code_rejected');
        expect(await resultOf(client)).to.equal('/home');
      });
    });
  }

  it('is not spent by a GET, another method or a query, which mail nothing either', async () => {
    await begin();
    const query = `/email?code=${code}&email=${ADA}`;
    const replies = [
      ...(await times(6, () => client.get(query))),
      await client.post(query),
      await client.request('/email', { method: 'PUT', form: { code } }),
    ];
    expect([tally(replies), app.mails.length]).to.deep.equal([{ missing_credentials: 8 }, 1]);
    expect(await resultOf(client)).to.equal('/home');
  });

  it("is neither sent nor spent by another site's post", async () => {
    await begin();
    await logIn(client, 'bob');
    for (const headers of [
      { origin: 'https://other.example' },
      { 'sec-fetch-site': 'cross-site' },
    ]) {
      for (const path of ['/email', '/link']) {
        const replies = [
          await ask(client, ADA, { path, headers }),
          await enter(client, code, { path, headers }),
        ];
        expect(tally(replies)).to.deep.equal({ cross_site: 2 });
      }
    }
    expect([app.mails.length, await whoIs(client)]).to.deep.equal([1, 'bob']);
    expect(await resultOf(client)).to.equal('/home');
  });

  it('appears in no session, reply or event', async () => {
    await begin();
    const asked = await ask(client);
    const kept = [await app.storedSessions(), [...asked.headers], asked.text];
    ({ code } = app.mails.at(-1));
    await enter(client, code);
    expect(JSON.stringify([kept, app.events]))
      .to.include(ADA)
      .and.not.include(code);
  });

  it('proves nothing once its record has been changed', async () => {
    const changes = [
      { address: ADA },
      { id: 'fresh tries' },
      { expires: Date.now() + 1e9 },
      { linkFor: undefined },
    ];
    await begin({ email: { throttle: false } });
    await logIn(client, 'bob');
    for (const change of changes) {
      code = await app.codeFor(client, 'new@example.com', { path: '/link' });
      const [[id, session]] = Object.entries(await promisify(app.store.all).call(app.store));
      Object.assign(session.signinCodes[0], change);
      await promisify(app.store.set).call(app.store, id, session);
      expect(await resultOf(client)).to.equal('code_rejected');
    }
  });

  it('does not work on the route of a strategy with another name', async () => {
    await begin();
    app.passport.use('staff', app.strategy);
    app.router.post('/staff', app.passport.authenticate('staff', LAND));
    expect(outcomeOf(await enter(client, code, { path: '/staff' }))).to.equal('code_rejected');
  });

  it('outlives a change of secret only while the old one is listed', async () => {
    await begin();
    const secret = `another ${SECRET}`;
    const resultUnder = async (email) => {
      const restarted = closing(await startEmailApp({ store: app.store, email }));
      return resultOf(client.copy(restarted.url));
    };
    expect(await resultUnder({ secret })).to.equal('code_rejected');
    expect(await resultUnder({ secret: [secret, SECRET] })).to.equal('/home');
  });
});
