// One suite for every provider. A subject, such as those in dialects/, is a strategy, its stand-in,
// and what is `expected` of the two:
//
//   key, id      of the stand-in's user; `id` only where it is not the key without its prefix
//   scope        as sent for an ID alone, and for a profile
//   steps        the calls to the provider that an ID alone takes; `leastQuery` is in the last
//   profile      the fullest; `sparse` is what remains of it, and `fetched` what fetchProfile gives,
//                or false if it is not offered, or 'refused' if the provider takes no token there
//   expires      false if the provider gives its tokens no lifetime
//   refresh      the options that bring a refresh token, if there are any such tokens
//   revoke       whether the provider can, or 'refreshToken' if it takes only those
import { createHmac } from 'node:crypto';
import { expect } from 'chai';
import { pseudonymOf } from 'passport-signin';
import { codeOf } from '../../../support/app.js';
import { closingAfterEach } from '../../../support/http.js';
import { startSite } from './site.js';

const withoutRaw = ({ raw, ...profile }) => profile;

export function behavesAsAProvider(subject) {
  const { name, expected, protocol } = subject;
  const { key, steps } = expected;
  const [prefix] = key.split(':');
  const [stateName, codeName] =
    protocol === 'oauth1' ? ['oauth_token', 'oauth_verifier'] : ['state', 'code'];
  const closing = closingAfterEach();
  const open = async (options) => closing(await startSite(subject, options));

  async function signedIn(options, choice) {
    const site = await open(options);
    expect((await site.signIn(choice)).json).to.have.nested.property('user.id');
    return site;
  }

  async function expectStopped(site, reply, code, status = 401) {
    expect({ code: codeOf(reply), status: reply.status }).to.eql({ code, status });
    expect(reply.json).to.have.keys(status < 500 ? 'failure' : 'error');
    expect(site.app.identities).to.eql([]);
    expect((await site.visitor.get('/me')).json).to.eql({ user: null });
  }

  async function expectLacking(site, promise) {
    const error = await site.errorOf(promise);
    expect(error).to.include({ code: 'misconfigured', provider: name });
    expect(error.message).to.match(/does not support|only at sign-in/);
  }

  it('asks for the least, and learns and stores only an ID', async () => {
    const site = await signedIn();
    const id = expected.id ?? key.slice(prefix.length + 1);
    expect(site.strategy.name).to.equal(name);
    expect(site.asked.scope).to.equal(expected.scope[0]);
    expect(site.calls).to.have.length(steps.length);
    for (const [param, value] of Object.entries(expected.leastQuery ?? {})) {
      expect(site.calls.at(-1).url.searchParams.get(param) ?? undefined).to.equal(value);
    }
    expect({ ...site.identity }).to.eql({ provider: name, id, key });
    expect((await site.visitor.get('/me')).json).to.eql({ user: { id: key } });
    const sessions = await site.app.storedSessions();
    expect(sessions.map((session) => session.passport)).to.eql([{ user: key }]);
  });

  it('gives the profile in the one shape, and no tokens with it', async () => {
    const { asked, identity } = await signedIn({ profile: true });
    expect(asked.scope).to.equal(expected.scope[1]);
    expect(identity).to.have.keys('provider', 'id', 'key', 'profile').and.include({ key });
    expect(withoutRaw(identity.profile)).to.eql(expected.profile);
    expect(Object.keys(identity.profile.raw)).not.to.eql([]);
  });

  it('takes the sparsest profile', async () => {
    const { identity } = await signedIn({ profile: true }, { sparse: true });
    expect(identity.key).to.equal(key);
    expect(withoutRaw(identity.profile)).to.eql({ emailVerified: false, ...expected.sparse });
  });

  it('gives the tokens, and no profile with them', async () => {
    const { identity, secrets } = await signedIn({ tokens: true });
    const { accessToken, expiresAt, tokenSecret } = identity.tokens;
    expect(identity).to.have.keys('provider', 'id', 'key', 'tokens');
    expect([...secrets]).to.include(accessToken);
    expect(expiresAt > new Date()).to.equal(expected.expires ?? true);
    expect(typeof tokenSecret).to.equal(protocol === 'oauth1' ? 'string' : 'undefined');
  });

  it('stores no token, name or address, even when the app asked for them', async () => {
    const site = await signedIn({ profile: true, tokens: true });
    const stored = JSON.stringify(await site.app.storedSessions());
    expect(stored.replaceAll(key, '')).not.to.match(/Ada|Park|adapark|example|privaterelay/);
    for (const secret of site.secrets) expect(stored).not.to.include(secret);
  });

  it('hides the ID behind a pseudonym', async () => {
    const pseudonymSecret = 'a pseudonym key of 32 bytes or more';
    const { identity } = await signedIn({ pseudonymSecret });
    const id = createHmac('sha256', pseudonymSecret).update(key).digest('hex');
    expect({ ...identity }).to.eql({ provider: name, id, key: `${prefix}:${id}` });
    expect(pseudonymOf(key, pseudonymSecret)).to.equal(identity.key);
  });

  for (const profile of [false, true]) {
    it(`reports Cancel${profile ? ' of a request for the profile' : ''}`, async () => {
      const site = await open({ profile });
      await expectStopped(site, await site.signIn({ cancel: true }), 'access_denied');
    });
  }

  it('refuses a wrong state without spending the code', async () => {
    const site = await open();
    const answer = await site.consent();
    const params = { ...answer.params, [stateName]: 'f'.repeat(64) };
    await expectStopped(site, await site.deliver({ ...answer, params }), 'state_mismatch');
    expect((await site.deliver(answer)).json.user).to.eql({ id: key });
  });

  it('refuses a replay without asking the provider', async () => {
    const site = await open();
    const answer = await site.consent();
    const copy = site.visitor.copy();
    expect((await site.deliver(answer)).status).to.equal(200);
    for (const visitor of [site.visitor, copy]) {
      expect(codeOf(await site.deliver(answer, visitor))).to.equal('state_mismatch');
    }
    expect(site.calls).to.have.length(steps.length);
    expect(site.app.identities).to.have.length(1);
  });

  it('reports a refused code', async () => {
    const site = await open();
    const answer = await site.consent();
    const params = { ...answer.params, [codeName]: 'one-that-was-never-issued' };
    await expectStopped(site, await site.deliver({ ...answer, params }), 'code_rejected');
  });

  it('blames the configuration for bad client credentials', async () => {
    const site = await open(subject.wrongCredentials ?? { clientSecret: 'not-the-right-secret' });
    await expectStopped(site, await site.signIn(), 'misconfigured', 500);
  });

  for (const step of steps) {
    it(`reports an outage and a rate limit at the ${step} step, and recovers`, async () => {
      const site = await open();
      for (const how of ['unavailable', 'rate_limited']) {
        site.provider.failNext(how, step);
        await expectStopped(site, await site.signIn(), 'provider_unavailable', 502);
      }
      expect((await site.signIn()).json.user).to.eql({ id: key });
    });
  }

  // Every other test makes the same check of its own errors, when its site closes.
  it('keeps secrets out of its errors when fetch quotes the whole request', async () => {
    for (const failing of steps.keys()) {
      const site = await open();
      site.beforeCall = (url, { headers, body }) => {
        if (site.calls.length <= failing) return;
        throw new Error(`Failed: ${JSON.stringify({ url, headers, body })}`);
      };
      await expectStopped(site, await site.signIn(), 'provider_unavailable', 502);
      const { message } = site.app.errors[0].cause;
      expect(message).to.match(/^Failed: /);
      for (const secret of site.secrets) expect(message).not.to.include(secret);
    }
  });

  if (expected.fetched === false) {
    it('says that it cannot fetch a profile', async () => {
      const site = await signedIn({ tokens: true });
      await expectLacking(site, site.client.fetchProfile(site.identity.tokens));
    });
  } else if (expected.fetched === 'refused') {
    it('reports that the provider takes no token for a profile', async () => {
      const site = await signedIn({ tokens: true });
      const error = await site.errorOf(site.client.fetchProfile(site.identity.tokens));
      expect(error).to.include({ code: 'token_invalid', provider: name });
    });
  } else {
    it('fetches the profile anew, and reports a dead token', async () => {
      const site = await signedIn({ profile: true, tokens: true });
      const { tokens } = site.identity;
      const profile = await site.client.fetchProfile(tokens);
      expect(withoutRaw(profile)).to.eql(expected.fetched ?? expected.profile);
      const dead = site.client.fetchProfile({ ...tokens, accessToken: 'a-token-that-is-dead' });
      expect(await site.errorOf(dead)).to.include({ code: 'token_invalid', provider: name });
    });
  }

  if (expected.refresh) {
    it('refreshes again and again, and reports a dead refresh token', async () => {
      const site = await signedIn({ tokens: true, ...expected.refresh });
      const first = site.identity.tokens;
      const second = await site.client.refresh(first.refreshToken);
      const third = await site.client.refresh(second.refreshToken);
      expect(new Set([first, second, third].map((it) => it.accessToken)).size).to.equal(3);
      const dead = site.client.refresh('a-token-that-is-dead');
      expect(await site.errorOf(dead)).to.include({ code: 'code_rejected', provider: name });
    });
  } else {
    it('says that it cannot refresh', async () => {
      const site = await open();
      await expectLacking(site, site.client.refresh('a-refresh-token'));
      expect(site.calls).to.eql([]);
    });
  }

  if (expected.revoke) {
    it('revokes a token, and takes a second time for no error', async () => {
      const byRefreshToken = expected.revoke === 'refreshToken';
      const options = { profile: true, tokens: true, ...(byRefreshToken && expected.refresh) };
      const site = await signedIn(options);
      const { client, identity } = site;
      const token = identity.tokens[byRefreshToken ? 'refreshToken' : 'accessToken'];
      await client.revoke(token);
      await client.revoke(token);
      const use =
        byRefreshToken || expected.fetched === false
          ? client.refresh(identity.tokens.refreshToken)
          : client.fetchProfile(identity.tokens);
      expect((await site.errorOf(use)).code).to.be.oneOf(['code_rejected', 'token_invalid']);
    });
  } else {
    it('says that it cannot revoke', async () => {
      const site = await open();
      await expectLacking(site, site.client.revoke('an-access-token'));
      expect(site.calls).to.have.length(steps.includes('discovery') ? 1 : 0);
    });
  }
}
