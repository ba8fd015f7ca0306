import { mock } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { Strategy } from 'passport-strategy';
import { GitLabPkceStrategy } from 'passport-signin';
import { runVerify } from '../../lib/core/verify.js';
import { describeBothWays } from '../session/support.js';
import { codeOf } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';
import { CLIENT, startSite } from '../support/stand-in.js';
import { watchingWarnings } from '../support/warnings.js';

const USER = { id: 'user-1' };

describe('verify and outcomes', () => {
  const closing = closingAfterEach();
  const signInWith = async (verify) => closing(await startSite({ verify })).signIn();

  const admitting = {
    'a returned user': (_identity) => USER,
    'a promised user': async (_identity) => USER,
    done: (_identity, done) => setImmediate(done, null, USER),
    "a rest-parameter wrapper, such as Nest's": async (...args) => void args.at(-1)(null, USER),
    'the first of two answers': (_identity, done) => {
      done(null, USER);
      done(null, false);
      throw new Error('too late');
    },
  };
  for (const [name, verify] of Object.entries(admitting)) {
    it(`signs in on ${name}`, async () => {
      expect((await signInWith(verify)).json.user).to.eql(USER);
    });
  }

  const refusing = {
    'nothing returned': (_identity) => undefined,
    'false returned': async (_identity) => false,
    'done(null, false) after a returned handle': async (_identity, done) =>
      setTimeout(done, 5, null, false),
    'a promise of nobody given to done': (_identity, done) => done(null, Promise.resolve(null)),
  };
  for (const [name, verify] of Object.entries(refusing)) {
    it(`refuses on ${name}`, async () => {
      const reply = await signInWith(verify);
      expect([reply.status, codeOf(reply)]).to.eql([403, 'not_allowed']);
    });
  }

  it("passes verify's own info and message on", async () => {
    const admitted = await signInWith((_identity, done) => done(null, USER, { isNew: true }));
    expect(admitted.json.info).to.eql({ isNew: true });
    const refused = await signInWith((_identity, done) =>
      done(null, false, { message: 'Banned.' }),
    );
    expect(refused.json.failure).to.eql({ code: 'not_allowed', message: 'Banned.' });
  });

  it('takes true, an array or an Error in place of a user for a mistake', async () => {
    for (const answer of [true, [], [USER], new Error('returned')]) {
      const { error } = (await signInWith((_identity) => answer)).json;
      expect(error.code).to.equal('misconfigured');
      expect(error.message).to.include('must give one user');
    }
  });

  it('passes a thrown Error on unchanged', async () => {
    const error = Object.assign(new Error('teapot'), { status: 418 });
    const site = closing(await startSite({ verify: (_identity) => Promise.reject(error) }));
    expect((await site.signIn()).status).to.equal(418);
    expect(site.app.errors[0]).to.equal(error);
  });

  it('never lets a throw of something else run the next handler', async () => {
    for (const thrown of [undefined, null, 'route']) {
      const site = closing(await startSite({ verify: (_identity) => Promise.reject(thrown) }));
      const { router, passport } = site.app;
      router.get('/auth/oidc/callback', passport.authenticate('oidc'), (_req, res) => res.end());
      expect((await site.signIn()).status).to.equal(500);
    }
  });

  it('says so after 30 seconds of silence', async () => {
    mock.timers.enable({ apis: ['setTimeout'] });
    const answer = runVerify((_identity, _done) => {}, {}).catch((error) => error);
    mock.timers.tick(30_000);
    mock.timers.reset();
    expect(await answer).to.include({ code: 'misconfigured' });
    expect((await answer).message).to.match(/30 seconds.*one parameter/);
  });

  it("refuses no verify, and points passport-oauth2's to /classic", () => {
    const options = { clientID: 'a', callbackURL: 'https://app.example/cb' };
    expect(() => new GitLabPkceStrategy(options)).to.throw('verify function');
    expect(() => new GitLabPkceStrategy(options, (_a, _b, _c) => {})).to.throw('/classic');
  });

  it('gives an identity, and is a strategy, that can be logged', async () => {
    const site = closing(await startSite());
    await site.signIn();
    const [identity] = site.app.identities;
    expect(identity.req.headers.cookie).to.be.a('string');
    expect(JSON.parse(JSON.stringify(identity))).to.have.all.keys('provider', 'id', 'key');
    expect(site.strategy).to.be.instanceOf(Strategy);
    const logged = inspect(site.strategy, { depth: 9 }) + JSON.stringify(site.strategy);
    expect(logged).not.to.include(CLIENT.clientSecret);
  });

  it('answers each of two overlapping requests when given as an instance', async () => {
    const waiting = [];
    const verify = ({ id }, done) => {
      waiting.push(() => done(null, { id }));
      if (waiting.length === 2) waiting.forEach((answer) => answer());
    };
    const site = closing(await startSite({ verify }));
    const { router, passport } = site.app;
    router.get('/auth/oidc/callback', passport.authenticate(site.strategy), (req, res) =>
      res.json(req.user.id),
    );
    const replies = await Promise.all(['a', 'b'].map((sub) => site.signIn(undefined, { sub })));
    expect(replies.map(({ json }) => json)).to.eql(['a', 'b']);
  });

  it("answers with an error, once, when the app's own callback throws", async () => {
    const site = closing(await startSite());
    let calls = 0;
    const callback = () => {
      throw new Error(`call ${++calls}`);
    };
    site.app.router.get('/auth/oidc/callback', site.app.passport.authenticate('oidc', callback));
    expect((await site.signIn()).json.error.message).to.equal('call 1');
  });
});

/** What `jest.fn()` is to its caller: no parameters, a use of `arguments`, and a `mock` field. */
function jestFunction(implementation = () => {}) {
  function mockConstructor() {
    // eslint-disable-next-line prefer-rest-params
    return implementation.apply(this, arguments);
  }
  return Object.assign(mockConstructor, { mock: { calls: [] } });
}

describeBothWays('a verify that declares no parameter', ({ start }) => {
  async function signInWith(verify) {
    const app = await start();
    const { begin } = await app.addProvider({}, verify);
    const visitor = app.client();
    return (await visitor.get(await begin(visitor))).json;
  }

  it('is answered by what it returns, if it has no way to reach done', async () => {
    expect((await signInWith(() => ({ id: 'ada', stamp: 1 }))).id).to.equal('ada');
    expect((await signInWith(async () => undefined)).code).to.equal('not_allowed');
  });

  it("is answered by done if it is a wrapper, such as Nest's or a mock", async () => {
    const callBack = (...args) => setTimeout(args.at(-1), 20, null, { id: 'ada', stamp: 1 });
    for (const verify of [async (...args) => callBack(...args), jestFunction(callBack)]) {
      expect((await signInWith(verify)).id).to.equal('ada');
    }
  });
});

describe('a verify that does not call done', () => {
  const warnings = watchingWarnings();

  /** Runs verify, and lets a second pass. Gives a list that holds the outcome once there is one. */
  async function afterASecond(verify) {
    mock.timers.enable({ apis: ['setTimeout'] });
    const outcome = [];
    const note = (result) => outcome.push(result);
    runVerify(verify, {}).then(note, note);
    await nextTurn();
    mock.timers.tick(1000);
    mock.timers.reset();
    await nextTurn();
    return outcome;
  }

  const hopeless = {
    'jest.fn()': jestFunction(),
    'a Jest mock that resolves to a user': jestFunction(async () => USER),
    "node:test's mock.fn()": mock.fn(),
    'a wrapper that returns a user': (..._args) => USER,
    'one whose only parameter has a default': (_identity = {}) => USER,
  };
  for (const [kind, verify] of Object.entries(hopeless)) {
    it(`is refused after a second, with the cure, if it is ${kind}`, async () => {
      const [error] = await afterASecond(verify);
      expect(error.code).to.equal('misconfigured');
      expect(error.message).to.match(/did not call done.*exactly one parameter/);
    });
  }

  it('is warned of if it names done and returns a user, and may still call it', async () => {
    let finish;
    const outcome = await afterASecond(async (_identity, done) => {
      finish = done;
      return USER;
    });
    expect(outcome).to.eql([]);
    expect(await warnings(/has not called done.*done\(null, user\)/)).to.have.lengthOf(1);
    finish(null, { id: 'other' });
    await nextTurn();
    expect(outcome[0].user).to.eql({ id: 'other' });
  });

  it('is left to take its time if it is a wrapper that returns nothing', async () => {
    expect(await afterASecond(async (..._args) => {})).to.eql([]);
  });
});
