// What one account's failures, logins and resets may do to another's counts.
import { setImmediate } from 'node:timers/promises';
import bcrypt from 'bcrypt';
import { expect } from 'chai';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import {
  attempt,
  CHEAP_HASH,
  outcomeOf,
  PASSWORD,
  rejectionOf,
  repeat,
  strategyOver,
} from '../password/support.js';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { startSetUpApp } from '../support/set-up-app.js';

const limiter = (points) => new RateLimiterMemory({ points, duration: 900 });
const user = (id, password) => ({
  id,
  passwordHash: password ? bcrypt.hashSync(password, 4) : CHEAP_HASH,
});
const guess = (strategy, name = 'ada', ip = undefined) => attempt(strategy, name, 'wrong', ip);
const signIn = (strategy, name = 'ada', ip = undefined) => attempt(strategy, name, PASSWORD, ip);

describe('accounts whose names look alike', () => {
  const OWNER = "ann o'neil";

  for (const [kind, twin] of Object.entries({
    'letter case': "Ann O'Neil",
    spaces: "ann  o'neil",
    'an invisible mark': "an\u200cn o'neil",
    'an apostrophe': 'ann o’neil',
  })) {
    it(`get no new guesses from a login or reset of a name that differs in ${kind}`, async () => {
      const strategy = strategyOver({ [OWNER]: user(1), [twin]: user(2) });
      const outcomes = await repeat(12, async (index) => {
        await (index < 6 ? signIn(strategy, twin) : strategy.resetThrottle(twin));
        return guess(strategy, OWNER);
      });
      expect(outcomes).to.eql({ bad_credentials: 10, throttled: 2 });
      expect((await signIn(strategy, twin)).code).to.equal('success');
      await strategy.resetThrottle(OWNER);
      expect((await signIn(strategy, OWNER)).code).to.equal('success');
    });
  }

  for (const [by, ada, Ada] of [
    ['id', user(1), user(2)],
    ['_id', { ...user(), _id: { toJSON: () => 'a' } }, { ...user(), _id: { toJSON: () => 'b' } }],
    ['hash', user(), user(undefined, 'another')],
  ]) {
    it(`are told apart by their ${by}, in the count from all addresses and on any server`, async () => {
      const throttle = { perName: limiter(3) };
      const [one, other] = [1, 2].map(() => strategyOver({ ada, Ada }, { throttle }));
      const outcomes = await repeat(5, async (index) => {
        await other.resetThrottle('Ada');
        return guess(one, 'ada', `192.0.2.${index}`);
      });
      expect(outcomes).to.eql({ bad_credentials: 3, throttled: 2 });
      await other.resetThrottle('ada');
      expect((await signIn(one)).code).to.equal('success');
    });
  }

  it('are reset in every spelling that findUser takes for the account, and then share a count', async () => {
    const strategy = strategyOver(
      {},
      { findUser: (name) => name.toLowerCase() === 'ada' && user(1) },
    );
    for (let resets = 0; resets < 3; resets++) {
      const outcomes = await repeat(11, (index) => guess(strategy, ['Ada', 'ADA'][index % 2]));
      expect(outcomes).to.eql({ bad_credentials: 10, throttled: 1 });
      await strategy.resetThrottle('ada');
    }
  });

  it('cost one look-up for an attempt, and none if it is throttled before any reset', async () => {
    let lookUps = 0;
    const strategy = strategyOver({}, { findUser: () => (lookUps++, user(1)) });
    await repeat(12, () => guess(strategy));
    expect(lookUps).to.equal(10);
    await strategy.resetThrottle('ada');
    await guess(strategy);
    expect(lookUps).to.equal(12);
  });

  it('get no new guess from an attempt that is forgiven and then refunded', async () => {
    const failLookUp = [];
    let isSlow = false;
    const findUser = (name) =>
      isSlow ? new Promise((_, reject) => failLookUp.push(reject)) : user(name);
    const strategy = strategyOver({}, { findUser });
    await repeat(5, () => guess(strategy));

    isSlow = true;
    const slow = [1, 2, 3].map(() => guess(strategy, 'Ada'));
    await setImmediate();
    isSlow = false;
    expect((await signIn(strategy, 'Ada')).code).to.equal('success');
    for (const fail of failLookUp) fail(new Error('down'));
    await Promise.all(slow);
    expect(await repeat(9, () => guess(strategy))).to.eql({ bad_credentials: 5, throttled: 4 });
  });

  it('get no new guess from logins that overlap at a slow limiter', async () => {
    const perNameAndAddress = limiter(10);
    const strategy = strategyOver(
      { ada: user(1), Ada: user(2) },
      { throttle: { perNameAndAddress } },
    );
    await repeat(3, () => guess(strategy));

    // Parallel logins take back more than there is, and then put the excess back. One starts between.
    const { penalty } = perNameAndAddress;
    let between;
    perNameAndAddress.penalty = async (key, points) => {
      if (points > 1) await (between ??= signIn(strategy, 'Ada'));
      return penalty.call(perNameAndAddress, key, points);
    };
    await Promise.all([1, 2, 3, 4].map(() => signIn(strategy, 'Ada')));
    expect((await between).code).to.equal('success');
    await signIn(strategy, 'Ada');
    expect((await repeat(10, () => guess(strategy))).bad_credentials).to.be.at.most(7);
  });
});

describe('throttle.perAddress', () => {
  const spray = (strategy, count) => repeat(count, (index) => guess(strategy, `name ${index}`));

  it('is off by default', async () => {
    expect(await spray(strategyOver(), 102)).to.eql({ bad_credentials: 102 });
  });

  it('allows an address 100 failures an hour when it is true', async () => {
    const strategy = strategyOver(undefined, { throttle: { perAddress: true } });
    expect(await spray(strategy, 102)).to.eql({ bad_credentials: 100, throttled: 2 });
    expect((await signIn(strategy, 'ada', '192.0.2.2')).code).to.equal('success');
    expect((await later(59 * 60_000, () => signIn(strategy))).code).to.equal('throttled');
    expect((await later(61 * 60_000, () => signIn(strategy))).code).to.equal('success');
  });

  it("is not cleared by a login or a reset of the client's own account", async () => {
    const strategy = strategyOver(undefined, { throttle: { perAddress: limiter(3) } });
    const outcomes = await repeat(5, async (index) => {
      await signIn(strategy);
      await strategy.resetThrottle('ada');
      return guess(strategy, `name ${index}`);
    });
    expect(outcomes).to.eql({ bad_credentials: 3, throttled: 2 });
    await strategy.resetThrottle('ada');
    expect((await signIn(strategy)).code).to.equal('throttled');
  });

  it('counts neither good logins, nor the typos before them, nor throttled attempts', async () => {
    const throttle = { perAddress: limiter(4), perNameAndAddress: limiter(2) };
    const strategy = strategyOver(undefined, { throttle });
    await repeat(6, (index) => (index % 2 ? signIn(strategy) : guess(strategy)));
    await repeat(5, () => guess(strategy));
    expect(await spray(strategy, 3)).to.eql({ bad_credentials: 2, throttled: 1 });
  });

  it("spends nothing of a name's counts when it refuses", async () => {
    const strategy = strategyOver(undefined, {
      throttle: { perAddress: limiter(1), perName: limiter(2) },
    });
    expect(await repeat(4, () => guess(strategy))).to.eql({ bad_credentials: 1, throttled: 3 });
    expect((await signIn(strategy, 'ada', '192.0.2.2')).code).to.equal('success');
  });
});

describe('tenantOf', () => {
  const admins = { acme: user(1), globex: user(2, 'theirs'), Acme: user(1) };
  const tenantStrategy = (options) =>
    strategyOver(
      {},
      {
        tenantOf: async (req) => req.hostname,
        findUser: (name, tenant) => name === 'admin' && admins[tenant],
        ...options,
      },
    );
  const at = (strategy, hostname, password = 'wrong') =>
    outcomeOf(strategy, { hostname, body: { username: 'admin', password } });

  it("finds each tenant's own user", async () => {
    const strategy = tenantStrategy();
    expect((await at(strategy, 'acme', PASSWORD)).user.id).to.equal(1);
    expect((await at(strategy, 'globex', 'theirs')).user.id).to.equal(2);
    expect((await at(strategy, 'globex', PASSWORD)).code).to.equal('bad_credentials');
  });

  it("keeps each tenant's counts and resets apart", async () => {
    const strategy = tenantStrategy();
    for (const tenant of ['acme', 'globex']) {
      expect(await repeat(11, () => at(strategy, tenant))).to.eql({
        bad_credentials: 10,
        throttled: 1,
      });
    }
    await strategy.resetThrottle('admin', 'globex');
    expect((await at(strategy, 'globex', 'theirs')).code).to.equal('success');
    expect((await at(strategy, 'acme', PASSWORD)).code).to.equal('throttled');
  });

  it('gives no new guesses for another spelling of a tenant, nor for a login or reset there', async () => {
    const strategy = tenantStrategy();
    await repeat(9, () => at(strategy, 'acme'));
    expect((await at(strategy, 'Acme', PASSWORD)).code).to.equal('success');
    await strategy.resetThrottle('admin', 'Acme');
    expect(await repeat(2, () => at(strategy, 'acme'))).to.eql({
      bad_credentials: 1,
      throttled: 1,
    });
    expect((await at(strategy, 'ACME')).code).to.equal('throttled');
  });

  it('counts an address across tenants', async () => {
    const strategy = tenantStrategy({ throttle: { perAddress: limiter(2) } });
    const outcomes = await repeat(3, (index) => at(strategy, `tenant ${index}`));
    expect(outcomes).to.eql({ bad_credentials: 2, throttled: 1 });
  });

  it('looks the user up in the same tenant after a rehash', async () => {
    const calls = [];
    const findUser = (...args) => (calls.push(args.join()), admins.acme);
    await at(tenantStrategy({ findUser, cost: 5, onRehash() {} }), 'acme', PASSWORD);
    expect(calls).to.eql(['admin,acme', 'admin,acme']);
  });

  it('looks nobody up without a tenant, or for one that a database could not hold', async () => {
    const strategy = tenantStrategy({ findUser: () => expect.fail('looked up') });
    for (const tenant of [undefined, null, 7, ['acme'], { $ne: '' }]) {
      expect((await at(strategy, tenant)).error.message).to.equal('tenantOf must give a string.');
    }
    expect((await at(strategy, 'acme\0')).code).to.equal('bad_credentials');
    expect((await rejectionOf(strategy.resetThrottle('admin'))).message).to.include('and a tenant');
  });

  it('leaves findUser one argument where there are no tenants', async () => {
    const calls = [];
    const strategy = strategyOver({}, { findUser: (...args) => void calls.push(args) });
    await guess(strategy);
    await strategy.resetThrottle('ada', 'acme');
    expect(calls).to.eql([['ada'], ['ada']]);
  });
});

describe('two LocalStrategy objects in one list', () => {
  const closing = closingAfterEach();

  async function start(second) {
    const app = closing(await startSetUpApp());
    const customer = user('bob', 'theirs');
    app.passport.use('customers', strategyOver({ ada: customer, eve: customer }, second));
    app.router.post('/either', app.passport.authenticate(['local', 'customers']), app.show);
    const post = async (password, more) => {
      const { json } = await app
        .client()
        .post('/either', { form: { username: 'ada', password, ...more } });
      return { code: json.reached ?? json.code };
    };
    return { customer, post };
  }

  it('count a good login at the second against nobody', async () => {
    const { post } = await start();
    expect(await repeat(12, () => post('theirs'))).to.eql({ bob: 12 });
    await repeat(9, () => post('wrong'));
    expect(await post(PASSWORD)).to.eql({ code: 'ada' });
  });

  it('do not let a login at the second clear earlier guesses at the first', async () => {
    const { post } = await start();
    await repeat(20, (index) => post(index % 2 ? 'wrong' : 'theirs'));
    expect(await post(PASSWORD)).to.eql({ code: 'throttled' });
  });

  it('do not let the owner of the second guess at the first by changing their password', async () => {
    const { post, customer } = await start();
    const outcomes = await repeat(18, (index) => {
      Object.assign(customer, user('bob', `guess ${index}`));
      return post(`guess ${index}`);
    });
    expect(outcomes).to.eql({ bob: 18 });
    expect(await post(PASSWORD)).to.eql({ code: 'throttled' });
  });

  for (const [what, second, fields] of [
    ['password', { passwordField: 'pin' }, { password: 'wrong', pin: 'theirs' }],
    ['name', { usernameField: 'login' }, { login: 'eve' }],
  ]) {
    it(`count a guess that comes with a login under another ${what}`, async () => {
      const { post } = await start(second);
      expect(await repeat(10, () => post('theirs', fields))).to.eql({ bob: 10 });
      expect(await post(PASSWORD)).to.eql({ code: 'throttled' });
    });
  }
});
