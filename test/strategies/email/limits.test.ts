import { mock } from 'node:test';
import { expect } from 'chai';
import { RateLimiterMemory, RateLimiterRedis } from 'rate-limiter-flexible';
import { createClient } from 'redis';
import { controlledTimers, later } from '../../support/clock.js';
import { closingAfterEach } from '../../support/http.js';
import { startRedis } from '../../support/redis.js';
import { LAND, SECRET } from '../../support/set-up-app.js';
import { ADA, ask, enter, outcomeOf, startEmailApp, tally, times, WRONG } from './support.js';

const MINUTE = 60_000;
const NO_SESSION = { sessionMiddleware: null, route: { ...LAND, session: false } };

/** The three limits, on apps that take turns at the requests. */
function itLimitsMails(appsOf) {
  function askAt(index, address, client) {
    const apps = appsOf();
    return ask(apps[index % apps.length].client({ 'x-client': client }), address);
  }
  async function inTurn(count, request) {
    const replies = [];
    for (let index = 0; index < count; index++) replies.push(await request(index));
    return tally(replies);
  }
  const mailCount = () => appsOf().flatMap((app) => app.mails).length;

  it('sends one client 3 mails to an address, however it is spelt and however fast', async () => {
    const spellings = [ADA, ADA.toUpperCase(), ` ${ADA}`, 'ada@ｅxample。com'];
    const replies = await times(20, (index) => askAt(index, spellings[index % 4], 'one'));
    expect([tally(replies), mailCount()]).to.deep.equal([{ 202: 3, throttled: 17 }, 3]);
    const { status, headers, json } = await askAt(0, ADA, 'one');
    expect([status, headers.get('retry-after')]).to.deep.equal([429, String(json.retryAfter)]);
    expect(json.retryAfter).to.be.within(840, 900);
    expect((await askAt(0, ADA, 'other')).status).to.equal(202);
  });

  it('sends an address 20 mails an hour from all clients', async () => {
    expect(await inTurn(22, (index) => askAt(index, ADA, `client ${index}`))).to.deep.equal({
      202: 20,
      throttled: 2,
    });
    expect((await askAt(0, ADA, 'new')).json.retryAfter).to.be.within(3500, 3600);
  });

  it('lets a client cause 30 mails an hour, and takes an IPv6 /64 for one client', async () => {
    const request = (index) => askAt(index, `user${index}@example.com`, `2001:db8::${index + 1}`);
    expect(await inTurn(32, request)).to.deep.equal({ 202: 30, throttled: 2 });
    expect((await request(40)).json.retryAfter).to.be.within(3500, 3600);
  });

  it('does not count a refused request', async () => {
    await inTurn(35, (index) => askAt(index, ADA, 'one'));
    await inTurn(5, (index) => askAt(index, 'no address', 'one'));
    const toOthers = await inTurn(28, (index) => askAt(index, `user${index}@example.com`, 'one'));
    const fromOthers = await inTurn(18, (index) => askAt(index, ADA, `client ${index}`));
    expect([toOthers, fromOthers]).to.deep.equal([
      { 202: 27, throttled: 1 },
      { 202: 17, throttled: 1 },
    ]);
  });
}

describe('the limits of EmailStrategy', () => {
  const timers = controlledTimers();
  const closing = closingAfterEach();
  const start = async (options) => closing(await startEmailApp(options));

  describe('in the process', () => {
    let app;
    beforeEach(async () => (app = await start()));

    itLimitsMails(() => [app]);

    it('keeps the last code working while it refuses, and mails again after 15 minutes', async () => {
      const client = app.client();
      await times(2, () => ask(app.client()));
      const code = await app.codeFor(client);
      expect(outcomeOf(await ask(client))).to.equal('throttled');
      expect(outcomeOf(await enter(client, code))).to.equal('/home');
      expect(outcomeOf(await later(14 * MINUTE, () => ask(client)))).to.equal('throttled');
      expect(outcomeOf(await later(15 * MINUTE, () => ask(client)))).to.equal(202);
    });

    it("takes the client from the host's req.ip, and so from a trusted proxy alone", async () => {
      app = await start({ email: { throttle: { addressOf: undefined } } });
      const request = (index) => ask(app.client({ 'x-forwarded-for': `192.0.2.${index}` }));
      expect(tally(await times(5, request))).to.deep.equal({ 202: 3, throttled: 2 });
      app.express.set('trust proxy', 1);
      expect(tally(await times(5, request))).to.deep.equal({ 202: 5 });
    });

    it('still limits tries when the throttle is off', async () => {
      app = await start({ email: { throttle: false } });
      expect(tally(await times(5, () => ask(app.client())))).to.deep.equal({ 202: 5 });
      const client = app.client();
      const code = await app.codeFor(client);
      await times(5, () => enter(client, WRONG));
      expect(outcomeOf(await enter(client, code))).to.equal('code_rejected');
    });

    it('does not count tries in a limiter that forgets before the code expires', async () => {
      const perRecipient = new RateLimiterMemory({ points: 1, duration: 60 });
      app = await start({ email: { throttle: { perRecipient } } });
      const client = app.client();
      const code = await app.codeFor(client);
      await times(5, () => enter(client, WRONG));
      expect(outcomeOf(await later(2 * MINUTE, () => enter(client, code)))).to.equal(
        'code_rejected',
      );
    });

    it('mails nothing if addressOf gives no answer', async () => {
      app = await start({ email: { throttle: { addressOf: () => timers.hang(30_000) } } });
      const reply = await ask(app.client());
      expect([outcomeOf(reply), app.mails]).to.deep.equal(['misconfigured', []]);
    });
  });

  describe('on two apps that share Redis', () => {
    let server, redis, apps;
    before(async function () {
      server = await startRedis(this);
      redis = await createClient({ url: server.url }).connect();
    });
    after(async () => {
      redis?.destroy();
      await server?.close();
    });
    beforeEach(() => redis.flushAll());

    const limiter = (points, duration) =>
      new RateLimiterRedis({ storeClient: redis, useRedisPackage: true, points, duration });

    /** Each call of a limiter reaches Redis, and its deadline then passes at once. */
    async function whileSilent(work) {
      const { prototype } = RateLimiterRedis;
      for (const name of ['get', 'consume', 'penalty', 'reward']) {
        const real = prototype[name];
        mock.method(prototype, name, function (...args) {
          void timers.advance(2000);
          return real.apply(this, args);
        });
      }
      server.hang();
      return work().finally(() => (mock.restoreAll(), server.resume()));
    }

    const SHARING = {
      throttle: () => ({
        email: {
          throttle: {
            perRecipientAndClient: limiter(3, 900),
            perRecipient: limiter(20, 3600),
            perClient: limiter(30, 3600),
          },
        },
        options: { secret: SECRET },
      }),
      singleUse: () => ({ options: { secret: SECRET, singleUse: limiter(1, 900) } }),
    };
    async function startBoth(settingsOf) {
      apps = await times(2, () => start({ ...NO_SESSION, ...settingsOf() }));
    }

    describe('for mails', () => {
      beforeEach(() => startBoth(SHARING.throttle));

      itLimitsMails(() => apps);

      it('stores only digests, each with an expiry', async () => {
        const client = apps[0].client({ 'x-client': '192.0.2.1' });
        await enter(client, await apps[0].codeFor(client));
        const keys = await redis.keys('*');
        expect(keys).to.have.length(5);
        for (const key of keys) {
          expect(key).to.match(/^rlflx:[\w-]{22,43}$/);
          expect(await redis.ttl(key)).to.be.within(600, 3600);
        }
      });

      it('mails nothing and admits nobody while Redis is silent, and recovers', async () => {
        const [app] = apps;
        const client = app.client();
        const code = await app.codeFor(client);
        const replies = await whileSilent(async () => [
          await ask(client),
          await enter(client, code),
        ]);
        expect(tally(replies)).to.deep.equal({ misconfigured: 2 });
        expect([app.mails.length, app.identities]).to.deep.equal([1, []]);
        expect(outcomeOf(await enter(client, code))).to.equal('/home');
      });
    });

    for (const [option, settingsOf] of Object.entries(SHARING)) {
      describe(`for codes, through ${option}`, () => {
        let client, code;
        const enterAt = (index, typed) => enter(client.copy(apps[index % 2].url), typed);
        beforeEach(async () => {
          await startBoth(settingsOf);
          client = apps[0].client();
          code = await apps[0].codeFor(client);
        });

        it('adds up the tries', async () => {
          await times(5, (index) => enterAt(index, WRONG));
          expect(tally(await times(2, (index) => enterAt(index, code)))).to.deep.equal({
            code_rejected: 2,
          });
        });

        it('admits one of 20 requests that bring the code at once', async () => {
          const replies = await times(20, (index) => enterAt(index, code));
          expect(tally(replies)).to.deep.equal({ '/home': 1, code_rejected: 19 });
        });

        it('voids the last code on both', async () => {
          await apps[1].codeFor(client.copy(apps[1].url));
          expect(outcomeOf(await enterAt(0, code))).to.equal('code_rejected');
        });
      });
    }
  });
});
