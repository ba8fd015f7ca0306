// Every way in and every change, with something that ends access landing at each of its steps.
import { promisify } from 'node:util';
import { expect } from 'chai';
import { logIn, whoIs } from '../support/set-up-app.js';
import { codeFor } from '../strategies/totp/support.js';
import { fullApps, jwtOf, resultOf, SESSIONS } from './app.js';

// Each of these prepares a visitor, and gives the request that is to be interrupted.
const posting = (path, json) => (visitor) => () => visitor.post(path, { json });
const password = (path) => (_app, visitor) => () => logIn(visitor, 'ada', { path });
const secondFactor = (codeOf) => async (app, visitor) => {
  const code = codeOf(await app.addTotp());
  return posting('/in/totp', { code })(await app.afterPassword('ada', visitor));
};
const whenSignedIn = (path, json) => async (app, visitor) =>
  posting(path, json)(await app.afterPassword('ada', visitor));

/** The library can ask again whether these still stand. */
const CONFIRMED = {
  'a password': password('/in/local'),
  'a password and a custom callback': password('/callback'),
  async 'a password in a trusted browser'(app, visitor) {
    await app.afterBothFactors('ada', { trust: 'on' }, visitor);
    await visitor.post('/logout');
    return password('/in/local')(app, visitor);
  },
  async 'a bearer token'(app, visitor) {
    const headers = { authorization: `Bearer ${await app.tokens.issue('ada')}` };
    return () => visitor.post('/in/bearer', { headers });
  },
};

const SECOND_FACTORS = {
  "an app's code": secondFactor(() => codeFor()),
  'a recovery code': secondFactor(([code]) => code),
  async 'a passkey as second factor'(app, visitor) {
    const device = await app.deviceOf();
    await app.afterPassword('ada', visitor);
    return posting('/in/passkey', await app.passkeyAnswer(visitor, device))(visitor);
  },
};

const PASSKEY = {
  'a passkey': async (app, visitor) =>
    posting('/in/passkey', await app.passkeyAnswer(visitor, await app.deviceOf()))(visitor),
};

const IDENTITIES = {
  'a mailed code': async (app, visitor) =>
    posting('/in/email', { code: await app.mailedCode(visitor) })(visitor),
  async 'a provider'(app, visitor) {
    const callback = await app.callbackOf(visitor);
    return () => visitor.get(callback);
  },
  'One Tap': async (app, visitor) =>
    posting('/in/one-tap', { credential: await app.oneTapToken() })(visitor),
};

const OTHER_PACKAGES = {
  'passport-local': password('/in/theirs'),
  async 'passport-jwt'(_app, visitor) {
    const headers = await jwtOf('ada');
    return () => visitor.post('/in/jwt', { headers });
  },
};

const RENEWALS = {
  signIn: whenSignedIn('/renew'),
  'req.login': whenSignedIn('/req-login'),
  'req.login in the callback of the guard': whenSignedIn('/guard'),
};

const REGENERATION = { 'req.login after session.regenerate': whenSignedIn('/regenerate') };

async function impersonating(app, visitor) {
  await app.afterPassword('ada', visitor);
  await visitor.post('/impersonate', { json: { id: 'bob' } });
}

const IMPERSONATION = {
  impersonate: whenSignedIn('/impersonate', { id: 'bob' }),
  async stopImpersonating(app, visitor) {
    await impersonating(app, visitor);
    return posting('/stop')(visitor);
  },
  async 'signIn during an impersonation'(app, visitor) {
    await impersonating(app, visitor);
    return posting('/renew')(visitor);
  },
};

const signOut = (_app, visitor) => visitor.post('/logout');
const newPassword = (app) => app.newPassword();
const block = (app) => app.change('ada', { isBlocked: true });

async function withRoutes(opening) {
  const app = await opening;
  const { passport, route, router, signedIn, show } = app;
  const logInAs = (req, user) => promisify(req.login).call(req, user);
  const calledBack = (name) => (req, res, next) =>
    passport.authenticate(name, (error, user) => {
      if (error || !user) return error ? next(error) : passport.sendFailure(req, res);
      req.login(user, (refusal) => (refusal ? next(refusal) : show(req, res)));
    })(req, res, next);
  async function regenerate(req) {
    const { user } = req;
    await promisify(req.session.regenerate).call(req.session);
    await logInAs(req, user);
  }
  route('/req-login', (req) => logInAs(req, req.user), signedIn);
  route('/regenerate', regenerate, signedIn);
  router.post('/callback', calledBack('local'));
  router.post('/their-callback', calledBack('theirs'));
  router.post('/guard', calledBack('signed-in'));
  return app;
}

/**
 * Runs the request once to learn its steps, and then once more for each step that `choose` keeps.
 * Gives the steps after whose interruption `hasGained` was true.
 */
async function stepsThatLeak(app, prepare, interrupt, hasGained, choose = (steps) => steps) {
  const steps = [];
  const run = async (listener) => {
    app.reset();
    const visitor = app.client();
    const request = await prepare(app, visitor);
    const reply = await app.watching(request, (name) => listener(name, visitor));
    expect(reply.status, reply.text).to.be.below(500);
    return hasGained(visitor, reply);
  };
  expect(await run((name) => steps.push(name)), 'with no interruption').not.to.be.oneOf([
    null,
    false,
  ]);

  const leaks = [];
  const chosen = choose(steps);
  expect(chosen).not.to.eql([]);
  for (const [index, name] of chosen.entries()) {
    let count = 0;
    if (await run((_name, visitor) => count++ === index && interrupt(app, visitor))) {
      leaks.push(`${index}: ${name}`);
    }
  }
  return leaks;
}

describe('a sign-in that is interrupted', () => {
  const open = fullApps();

  function leavesNoLogin(cause, interrupt, ways, settings = () => ({}), choose = undefined) {
    for (const [way, prepare] of Object.entries(ways)) {
      it(`leaves no login, for ${way} and ${cause}`, async () => {
        const app = await withRoutes(open(settings()));
        expect(await stepsThatLeak(app, prepare, interrupt, whoIs, choose)).to.eql([]);
      });
    }
  }
  const removePasskey = (app) => app.change('ada', app.passkeyRows.clear());
  const removeBoth = (app) => app.change('ada', { totp: null }, app.passkeyRows.clear());

  describe('where look-ups give copies', () => {
    const bound = { ...CONFIRMED, ...SECOND_FACTORS, ...OTHER_PACKAGES, ...RENEWALS };
    leavesNoLogin('a new password', newPassword, { ...bound, ...REGENERATION, ...IMPERSONATION });
    leavesNoLogin('its removal', removePasskey, PASSKEY);
    leavesNoLogin('its removal', removeBoth, SECOND_FACTORS);
    leavesNoLogin('an unlink', (app) => app.change('ada', { isLinked: false }), IDENTITIES);
    leavesNoLogin('a block', block, { ...bound, ...PASSKEY, ...IDENTITIES, ...IMPERSONATION });
  });

  for (const [reads, title] of Object.entries({
    shared: 'where look-ups give a shared object',
    live: 'where stampOf reads the database',
  })) {
    describe(title, () => {
      const settings = () => ({ reads });
      // The app's code may change the stamp before it calls `req.login`, so that takes the newest.
      const { 'a password and a custom callback': calledBack, ...stored } = CONFIRMED;
      const untilCallback = (steps) => steps.slice(0, -3);
      const ways = { ...stored, ...SECOND_FACTORS, ...IMPERSONATION };
      leavesNoLogin('a new password', newPassword, ways, settings);
      const byCallback = { 'a custom callback': calledBack };
      leavesNoLogin('a new password before it', newPassword, byCallback, settings, untilCallback);
      leavesNoLogin('its removal', removePasskey, PASSKEY, settings);
      leavesNoLogin('a block', block, { ...IDENTITIES, ...OTHER_PACKAGES }, settings);
    });
  }

  it("does not reach a custom callback if a shared object's stamp changes at the gate", async () => {
    const app = await withRoutes(open({ reads: 'shared' }));
    const request = password('/their-callback')(app, app.client());
    const reply = await app.during('before mayEnter', request, app.newPassword);
    expect(resultOf(reply)).to.equal('state_mismatch');
  });

  for (const [name, settings] of Object.entries(SESSIONS)) {
    describe(`on ${name}`, () => {
      leavesNoLogin('a sign-out', signOut, { ...RENEWALS, ...IMPERSONATION }, settings);
      // Once the app has destroyed the old session, a sign-out finds no login to end.
      const untilHandler = (steps) => steps.slice(0, steps.indexOf('the handler') + 1);
      leavesNoLogin('a sign-out', signOut, REGENERATION, settings, untilHandler);
      // Until it has a login, a session in a cookie has no name that a sign-out could note.
      if (name !== 'cookie-session') leavesNoLogin('a sign-out', signOut, SECOND_FACTORS, settings);
    });
  }
});

describe('a change that is interrupted', () => {
  const open = fullApps();
  const hasLink = (app) => app.links.length > 0;
  const visiting = (path) => async (app, visitor) => {
    const callback = await app.callbackOf(await app.afterPassword('ada', visitor), path);
    return () => visitor.get(callback);
  };

  /** Each has its request, its write, and a test for whether that has happened. */
  const CHANGES = {
    "a provider's link": [visiting('/link/oidc'), 'before verify', hasLink],
    "passport-oauth2's link": [visiting('/link/oauth2'), undefined, hasLink],
    "One Tap's link": [
      async (app, visitor) =>
        whenSignedIn('/link/one-tap', { credential: await app.oneTapToken() })(app, visitor),
      'before verify',
      hasLink,
    ],
    'a new address': [
      async (app, visitor) => {
        const code = await app.mailedCode(await app.afterPassword('ada', visitor), '/link/email');
        return posting('/link/email', { code })(visitor);
      },
      'before verify',
      hasLink,
    ],
    'a new passkey': [
      async (app, visitor) => app.beginPasskey(await app.afterPassword('ada', visitor)),
      'before passkeys.find', // It looks whether the ID is taken, and then adds it.
      (app) => app.passkeyRows.size > 0,
    ],
    'a new authenticator app': [
      async (app, visitor) => app.beginTotp(await app.afterPassword('ada', visitor)),
      'before records.replace',
      (app) => app.users.get('ada').totp,
    ],
    'new recovery codes': [
      async (app, visitor) =>
        posting('/totp/codes')(await app.afterBothFactors('ada', {}, visitor)),
      'before records.replace',
      (_app, reply) => reply.status === 200,
    ],
  };

  /** The steps up to the last look at the user, which must be the last thing before the write. */
  const upTo = (write) => (all) => {
    const steps = write ? all.slice(0, all.indexOf(write)) : all;
    expect(steps.slice(-3)).to.eql(['after findUser', 'before stampOf', 'after stampOf']);
    return steps.slice(0, -3);
  };

  const CAUSES = [
    ['a new password', newPassword, SESSIONS.safeStore],
    ...Object.entries(SESSIONS).map(([name, it]) => [`a sign-out on ${name}`, signOut, it]),
  ];
  for (const [change, [prepare, write, isStored]] of Object.entries(CHANGES)) {
    for (const [cause, interrupt, settings] of CAUSES) {
      it(`does not store ${change} after ${cause}`, async () => {
        const app = await open({ ...settings(), hasLimiter: true });
        const hasGained = (_visitor, reply) => isStored(app, reply);
        expect(await stepsThatLeak(app, prepare, interrupt, hasGained, upTo(write))).to.eql([]);
      });
    }
  }

  for (const [name, settings] of Object.entries(SESSIONS)) {
    for (const change of ['a new passkey', 'a new authenticator app']) {
      it(`stays signed out on ${name}, if that comes as ${change} is stored`, async () => {
        const [prepare, write] = CHANGES[change];
        const app = await open(settings());
        const ada = app.client();
        const reply = await app.during(write, await prepare(app, ada), () => signOut(app, ada));
        expect([resultOf(reply), await whoIs(ada)]).to.eql(['ada', null]);
      });
    }
  }
});
