import { mock } from 'node:test';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { Strategy } from 'passport-strategy';
import { GitLabPkceStrategy } from 'passport-signin';
import { runVerify } from '../lib/verify.js';
import { codeOf } from './support/app.js';
import { closingAfterEach } from './support/http.js';
import { CLIENT, startSite } from './support/stand-in.js';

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
    const answer = runVerify(() => USER, {}).catch((error) => error);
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
