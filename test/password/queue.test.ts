import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { expect } from 'chai';
import { FairQueue } from '../../lib/password/fair-queue.js';
import { hashPassword } from '../../lib/password/hash.js';
import { inHashingSlot } from '../../lib/password/slots.js';
import { controlledTimers } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { logIn, startSetUpApp } from '../support/set-up-app.js';
import {
  attempt,
  bcryptWork,
  CHEAP_HASH,
  fillQueue,
  holdSlots,
  outcomeOf,
  PASSWORD,
  SLOTS,
  strategyOver,
  tally,
} from './support.js';

const FLOODER = '198.51.100.1';

describe('the hashing queue', () => {
  const timers = controlledTimers();
  const closing = closingAfterEach();

  /** Starts attempts, and waits until those that lose their place have been refused. */
  const unpaused = (start) => (start(), setImmediate().then(() => timers.advance(500)));

  /** 300 logins, each with a new name. They all give up when the test closes their socket. */
  async function flood(strategy, ipOf = () => FLOODER) {
    const socket = { destroyed: false };
    const ended = [];
    const all = [];
    const post = async (_, index) => {
      const body = { username: `name ${index}`, password: 'wrong' };
      ended.push(await outcomeOf(strategy, { body, socket, ip: ipOf(index) }));
    };
    await unpaused(() => all.push(...Array.from({ length: 300 }, post)));
    return { ended, leave: () => ((socket.destroyed = true), Promise.all(all)) };
  }

  for (const [how, options, ipOf] of [
    ['one address', {}],
    ['one address, without a throttle', { throttle: false }],
    ['one IPv6 network', {}, (index) => `2001:db8::${index}`],
    [
      'one client of addressOf',
      { throttle: { addressOf: ({ ip }) => ip.split('.')[0] } },
      (index) => `10.0.0.${index}`,
    ],
  ]) {
    it(`lets a user past a flood from ${how}`, async () => {
      const strategy = strategyOver(undefined, options);
      const slots = closing(await holdSlots());
      const { ended, leave } = await flood(strategy, ipOf);
      expect(tally(ended)).to.eql({ busy: 300 - 256 });

      let login;
      await unpaused(() => (login = attempt(strategy, 'ada', PASSWORD)));
      expect(tally(ended)).to.eql({ busy: 300 - 255 });
      await slots.close();
      expect((await login).code).to.equal('success');
      expect(tally(ended).bad_credentials ?? 0).to.be.below(128);
      await leave();
    });
  }

  it('makes only a client with others waiting wait for its refusal', async () => {
    const slots = closing(await holdSlots());
    const refused = [];
    const ask = (client) =>
      inHashingSlot(async () => {}, { client }).catch(() => refused.push(client));
    const jobs = [...Array(128).fill(undefined), ...Array(129).fill(FLOODER), undefined].map(ask);
    await setImmediate();
    expect(refused).to.eql([undefined]);
    await Promise.all([slots.close(), ...jobs]);
    expect(refused).to.eql([undefined, FLOODER]);
  });

  it('lets a sign-up past a flood', async () => {
    const slots = closing(await holdSlots());
    const { leave } = await flood(strategyOver());
    const hash = hashPassword(PASSWORD, { cost: 4 });
    await slots.close();
    expect(await hash).to.match(/^\$2b\$04\$/);
    await leave();
  });

  it('gives the next free slot to a client who has not just had one', async () => {
    const [started, finishers] = [[], []];
    const ask = (client) =>
      inHashingSlot(() => new Promise((end) => (started.push(client), finishers.push(end))), {
        client,
      });
    const jobs = [...Array(SLOTS + 2).fill('flooder'), 'ada'].map(ask);
    for (const index of jobs.keys()) await setImmediate().then(() => finishers[index]());
    await Promise.all(jobs);
    expect(started.slice(SLOTS)).to.eql(['ada', 'flooder', 'flooder']);
  });

  it('hashes nothing for clients who have gone, and counts nothing against them', async () => {
    const strategy = strategyOver(undefined, { throttle: { perAddress: true } });
    const slots = closing(await holdSlots());
    const { ended, leave } = await flood(strategy);
    const { rounds } = await bcryptWork(() => Promise.all([leave(), slots.close()]));
    expect({ rounds, tried: tally(ended).bad_credentials }).to.eql({ rounds: 0, tried: undefined });
    expect((await attempt(strategy, 'ada', PASSWORD, FLOODER)).code).to.equal('success');
  });

  it('hashes nothing for a client who went during the look-up', async () => {
    const socket = {};
    const findUser = () => ((socket.destroyed = true), { passwordHash: CHEAP_HASH });
    const req = { body: { username: 'ada', password: PASSWORD }, socket };
    const { rounds } = await bcryptWork(() => outcomeOf(strategyOver({}, { findUser }), req));
    expect(rounds).to.equal(0);
  });

  it('gives the places of clients who have gone to others', async () => {
    const strategy = strategyOver();
    const slots = closing(await holdSlots());
    const { leave } = await flood(strategy, (index) => `2001:db8:${index}::1`);
    const left = leave();
    const login = attempt(strategy, 'ada', PASSWORD);
    await setImmediate();
    await Promise.all([slots.close(), left]);
    expect((await login).code).to.equal('success');
  });

  it('sees that a real connection has closed', async () => {
    const app = closing(await startSetUpApp());
    const slots = closing(await holdSlots());
    const arrival = new Promise((resolve) => {
      app.router.use((req, _res, next) => (resolve(req), next()));
    });
    const leaving = new AbortController();
    const form = { username: 'ada', password: PASSWORD };
    const reply = app.client().post('/login', { form, signal: leaving.signal });
    const closed = once((await arrival).socket, 'close');
    leaving.abort();
    await Promise.allSettled([reply, closed]);

    const { rounds } = await bcryptWork(async () => {
      await slots.close();
      expect((await logIn(app.client(), 'bob')).location).to.equal('/home');
    });
    expect(rounds).to.equal(2 ** 4);
  });

  it('refuses a newcomer when every client has one place', async () => {
    closing(await fillQueue());
    expect((await attempt(strategyOver(), 'ada', PASSWORD)).code).to.equal('busy');
  });

  describe('FairQueue', () => {
    const drain = (queue) => Array.from({ length: queue.size }, () => queue.take());

    it("takes turns, and keeps each owner's order", () => {
      const queue = new FairQueue(10);
      for (const item of ['a1', 'a2', 'a3', 'b1', 'b2', 'c1']) queue.add(item[0], item);
      expect(drain(queue)).to.eql(['a1', 'b1', 'c1', 'a2', 'b2', 'a3']);
      expect(queue.take()).to.equal(undefined);
    });

    it("drops the longest line's newest, and the newcomer in a tie", () => {
      const queue = new FairQueue(4);
      const items = ['b1', 'a1', 'a2', 'a3', 'a4', 'c1', 'b2'];
      expect(items.flatMap((item) => queue.add(item[0], item) ?? [])).to.eql(['a4', 'a3', 'b2']);
      expect(drain(queue)).to.eql(['b1', 'a1', 'c1', 'a2']);
    });

    it('keeps nothing of a million owners who were served, refused or gone', () => {
      const queue = new FairQueue(8);
      let most = 0;
      for (let index = 0; index < 1_000_000; index++) {
        queue.add(String(index), index);
        if (index % 3 === 0) queue.take();
        if (index % 100 === 0) queue.remove((item) => item % 2);
        most = Math.max(most, queue.lines.size);
      }
      drain(queue);
      expect({ most, left: queue.lines.size }).to.eql({ most: 8, left: 0 });
    });
  });
});
