import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import fc from 'fast-check';
import { Passport } from 'passport';
import { userIdSessions } from '../../lib/session/user-id-sessions.js';
import { LocalStrategy } from '../../strategies/local.js';
import {
  attempt,
  bcryptWork,
  CHEAP_HASH,
  outcomeOf,
  PASSWORD,
  rejectionOf,
  repeat,
  strategyOver,
} from '../password/support.js';
import { controlledTimers } from '../support/clock.js';
import { closingAfterEach, serve, Visitor } from '../support/http.js';

const RIGHT = { username: 'ada', password: PASSWORD };

describe('LocalStrategy', () => {
  const timers = controlledTimers();
  const closing = closingAfterEach();
  let ada;
  beforeEach(() => (ada = { id: 1, passwordHash: CHEAP_HASH }));

  async function visit({ options, route, cookie, trustProxy = false } = {}) {
    const passport = new Passport().use(strategyOver({ ada }, options));
    const sessions = userIdSessions({ findUser: () => ada, stampOf: (it) => it.passwordHash });
    passport.serializeUser(sessions.serialize);
    passport.deserializeUser(sessions.deserialize);

    const app = express().set('trust proxy', trustProxy);
    app.use(express.json(), express.urlencoded({ extended: true }));
    app.all('/sessionless', (req, res, next) => {
      const answer = (error, user, info) => (error ? next(error) : res.json({ user, info }));
      passport.authenticate('local', { ...route }, answer)(req, res, next);
    });
    app.use(session({ secret: 'test', resave: false, saveUninitialized: false, cookie }));
    app.use(passport.session());
    app.post('/login', passport.authenticate('local', { ...route }), (req, res) => {
      res.json(req.authInfo);
    });
    app.get('/me', (req, res) => res.json({ id: req.user?.id, stored: req.session.passport }));
    app.use((error, _req, res, _next) => res.status(500).json({ message: error.message }));
    return new Visitor(closing(await serve(app)).url);
  }

  describe('in an Express app', () => {
    it('signs in by form or JSON, and keeps only the ID', async () => {
      for (const body of [{ form: RIGHT }, { json: RIGHT }]) {
        const visitor = await visit();
        expect((await visitor.post('/login', body)).status).to.equal(200);
        expect((await visitor.get('/me')).json).to.eql({ id: 1, stored: { user: 1 } });
      }
    });

    it('refuses a wrong password with 401, and sets no cookie', async () => {
      const visitor = await visit();
      const reply = await visitor.post('/login', { form: { ...RIGHT, password: 'wrong' } });
      expect(reply.status).to.equal(401);
      expect(visitor.cookies.size).to.equal(0);
    });

    it('needs no session in the callback form', async () => {
      const reply = await (await visit()).post('/sessionless', { form: RIGHT });
      expect(reply.json.user).to.eql(ada);
    });

    it('never reads the query', async () => {
      const visitor = await visit();
      const path = `/sessionless?${new URLSearchParams(RIGHT)}`;
      for (const reply of [
        await visitor.get(path),
        await visitor.post(path, { form: { username: 'ada' } }),
      ]) {
        expect(reply.json.info).to.eql({
          code: 'missing_credentials',
          message: 'Missing credentials',
        });
      }
    });

    it('reads bracket paths, and uses badRequestMessage', async () => {
      const visitor = await visit({
        options: { usernameField: 'user[name]', passwordField: 'user[secret]' },
        route: { badRequestMessage: 'Fill in both.' },
      });
      const form = { 'user[name]': 'ada', 'user[secret]': PASSWORD };
      expect((await visitor.post('/login', { form })).status).to.equal(200);
      for (const json of [RIGHT, { user: null }, { user: { name: 'ada', secret: 1 } }]) {
        const { info } = (await visitor.post('/sessionless', { json })).json;
        expect(info).to.eql({ code: 'missing_credentials', message: 'Fill in both.' });
      }
    });

    it('returns to a path on this site, from the body or the query', async () => {
      const visitor = await visit({ route: { successReturnToOrRedirect: '/home' } });
      const landing = async (path, more) =>
        (await visitor.post(path, { form: { ...RIGHT, ...more } })).location;
      expect(await landing('/login', { returnTo: '/notes' })).to.equal('/notes');
      expect(await landing('/login?returnTo=/profile')).to.equal('/profile');
      expect(await landing('/login', { returnTo: '//other.example' })).to.equal('/home');
    });

    it("hands back the route's state", async () => {
      const visitor = await visit({ route: { state: { plan: 'pro' }, returnTo: '/pay' } });
      const reply = await visitor.post('/login', { form: RIGHT });
      expect(reply.json).to.eql({ state: { plan: 'pro' }, returnTo: '/pay' });
    });

    it('says that a secure cookie cannot be set, unless the route has no session', async () => {
      const post = async (route) =>
        (await visit({ cookie: { secure: true }, route })).post('/login', { form: RIGHT });
      expect((await post()).json.message).to.include('marked secure');
      expect((await post({ session: false })).status).to.equal(200);
    });

    it('keeps the login that caused a rehash, where the hash is the stamp', async () => {
      const onRehash = (_user, newHash) => (ada.passwordHash = newHash);
      const visitor = await visit({ options: { cost: 5, onRehash } });
      await visitor.post('/login', { form: RIGHT });
      expect(ada.passwordHash).to.match(/^\$2b\$05\$/);
      expect((await visitor.get('/me')).json.id).to.equal(1);
    });

    it('believes X-Forwarded-For only if the host does', async () => {
      for (const [trustProxy, expected] of [
        [false, { 401: 10, 429: 2 }],
        [1, { 401: 12 }],
      ]) {
        const visitor = await visit({ trustProxy });
        const statuses = await repeat(12, async (index) => {
          const headers = { 'x-forwarded-for': `192.0.2.${index}` };
          const form = { ...RIGHT, password: 'wrong' };
          return { code: (await visitor.post('/login', { form, headers })).status };
        });
        expect(statuses).to.eql(expected);
      }
    });
  });

  describe('credentials', () => {
    it('refuses anything but text of up to 1,024 bytes, before any look-up or hashing', async () => {
      const strategy = strategyOver({}, { findUser: () => expect.fail('looked up') });
      const unfit = [4711, true, null, '', ['a'], { $ne: '' }, 'a'.repeat(1025), '€'.repeat(342)];
      const bodies = unfit.flatMap((value) => [
        { ...RIGHT, username: value },
        { ...RIGHT, password: value },
      ]);
      const { rounds } = await bcryptWork(async () => {
        for (const body of [undefined, null, 'text', [], ...bodies]) {
          const outcome = await outcomeOf(strategy, { body });
          expect(outcome).to.include({ code: 'missing_credentials', status: 400 });
        }
      });
      expect(rounds).to.equal(0);
    });

    it('gives findUser the name as typed and tidied, unless a database could not hold it', async () => {
      const seen = [];
      const strategy = strategyOver({}, { findUser: (name) => void seen.push(name) });
      for (const name of [' Ada ', 'a'.repeat(1024), 'ada\0', 'ada\ud800']) {
        expect((await attempt(strategy, name, PASSWORD)).code).to.equal('bad_credentials');
      }
      expect(seen).to.eql([' Ada ', 'Ada', 'a'.repeat(1024)]);
    });

    it('answers any body with one failure, which does not repeat it', async () => {
      const strategy = strategyOver({ ada }, { throttle: false });
      const secret = fc.string({ unit: 'binary' }).map((text) => `s3cret${text}`);
      const field = fc.oneof(fc.anything(), secret, fc.constant('ada'));
      const body = fc.oneof(fc.anything(), fc.record({ username: field, password: field }));
      const property = fc.asyncProperty(body, async (body) => {
        const outcomes = [];
        await new Promise((resolve) => {
          const record = (outcome) => (outcomes.push(outcome), setImmediate(resolve));
          const host = { success: record, fail: record, error: record, redirect: record };
          Object.assign(Object.create(strategy), host).authenticate({ headers: {}, body });
        });
        expect(outcomes).to.have.length(1);
        expect(outcomes[0].code).to.be.oneOf(['missing_credentials', 'bad_credentials']);
        expect(JSON.stringify(outcomes)).not.to.include('s3cret');
      });
      await fc.assert(property, { seed: 1, numRuns: 300 });
    });
  });

  describe("the app's functions", () => {
    const signIn = (options, verify) =>
      attempt(strategyOver({ ada }, options, verify), 'ada', PASSWORD);

    it('takes the hash from hashOf, which may be asynchronous', async () => {
      ada = { id: 1, login: { hash: CHEAP_HASH } };
      expect((await signIn()).code).to.equal('bad_credentials');
      expect((await signIn({ hashOf: async (user) => user.login.hash })).code).to.equal('success');
    });

    it('reports `true` or a list from findUser', async () => {
      for (const answer of [true, [ada]]) {
        const { error } = await signIn({ findUser: () => answer, hashOf: () => CHEAP_HASH });
        expect(error).to.include({ code: 'misconfigured', provider: 'local' });
      }
    });

    it("passes findUser's error on, and reports its silence", async () => {
      const down = new Error('down');
      expect((await signIn({ findUser: () => Promise.reject(down) })).error).to.equal(down);
      const { error } = await signIn({ findUser: () => timers.hang(30_000) });
      expect(error.message).to.include('no answer in 30 seconds');
    });

    it('lets verify replace or refuse the user', async () => {
      expect((await signIn({}, async ({ id }) => ({ id }))).user).to.eql({ id: 1 });
      expect(await signIn({}, (_user, done) => done(null, false, { message: 'Banned.' }))).to.eql({
        code: 'not_allowed',
        message: 'Banned.',
        status: 403,
      });
    });

    it('does not call verify for a wrong password', async () => {
      const strategy = strategyOver({ ada }, {}, (_user) => ada);
      expect((await attempt(strategy, 'ada', 'wrong')).code).to.equal('bad_credentials');
    });

    it('works under a mixin that appends its own verify, as Nest does', async () => {
      class Mixed extends LocalStrategy {
        constructor(...args) {
          super(...args, async (...params) => params.at(-1)(null, await this.validate(...params)));
        }
        validate = ({ id }) => ({ id, validated: true });
      }
      const { user } = await attempt(new Mixed({ findUser: () => ada }), 'ada', PASSWORD);
      expect(user).to.eql({ id: 1, validated: true });
    });
  });

  describe('construction', () => {
    const findUser = () => undefined;

    it('is named local, unless given a name', () => {
      expect(new LocalStrategy({ findUser }).name).to.equal('local');
      expect(new LocalStrategy({ findUser, name: 'staff' }).name).to.equal('staff');
    });

    for (const [options, complaint] of [
      [{}, '"findUser" is missing'],
      [{ findUser, userNameField: 'email' }, 'Did you mean "usernameField"?'],
      [{ findUser, cost: 0 }, '"cost" must be a whole number'],
      [{ findUser, throttle: 'false' }, '"throttle" must be false or an object'],
      [{ findUser, throttle: { perIP: {} } }, 'no option "perIP"'],
      [{ findUser, throttle: { perAddress: 100 } }, '"perAddress" must be a limiter'],
      [{ findUser, tenantOf: 'acme' }, '"tenantOf" must be a function'],
      [{ findUser, throttle: { perName: { points: 5 } } }, '"perName" must be a limiter'],
    ]) {
      it(`says: ${complaint}`, () => {
        expect(() => new LocalStrategy(options)).to.throw(complaint);
      });
    }

    it("points passport-local's verify to findUser", () => {
      const verify = (_username, _password, _done) => {};
      expect(() => new LocalStrategy(verify)).to.throw('Give { findUser }');
      expect(() => new LocalStrategy({}, verify)).to.throw('Give { findUser }');
    });

    it('refuses to reset the throttle for anything but a name', async () => {
      const error = await rejectionOf(new LocalStrategy({ findUser }).resetThrottle(ada));
      expect(error.message).to.include('takes a username');
    });
  });
});
