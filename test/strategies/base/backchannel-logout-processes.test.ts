// The manual's example in two processes, against a certified server that this project did not write.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { exportJWK, generateKeyPair } from 'jose';
import Provider from 'oidc-provider';
import { later } from '../../support/clock.js';
import { closingAfterEach, serve, Visitor } from '../../support/http.js';
import { startRedis } from '../../support/redis.js';
import { exampleIn } from '../../support/run-module.js';
import { whoIs } from '../../support/set-up-app.js';

const CLIENT = { CLIENT_ID: 'notes', CLIENT_SECRET: 'a secret for tests' };

describe('a sign-out at oidc-provider', function () {
  this.timeout(60_000);
  const closing = closingAfterEach();
  let processes, code, key, folder;

  before(async () => {
    const script = new URL('../../support/company-app.ts', import.meta.url);
    processes = [1, 2].map(() => fork(script, { execArgv: ['--import', 'tsx'] }));
    folder = mkdtempSync(join(tmpdir(), 'signin-logout-'));
    code = await exampleIn('docs/company-sign-out.md');
    key = await exportJWK((await generateKeyPair('RS256', { extractable: true })).privateKey);
  });
  after(async () => {
    await Promise.all(processes.map((child) => child.kill() && once(child, 'exit')));
    rmSync(folder, { recursive: true });
  });

  /** Visitors use the first app. The provider posts its logouts to the second. */
  async function open(store, { namesSession }) {
    const { server, url: issuer } = closing(await serve(createServer()));
    const apps = [];
    for (const child of processes) {
      child.send({ code, env: { ...CLIENT, ISSUER: issuer }, ...store });
      apps.push((await once(child, 'message'))[0]);
    }
    const posts = [];
    const provider = new Provider(issuer, {
      clients: [
        {
          client_id: CLIENT.CLIENT_ID,
          client_secret: CLIENT.CLIENT_SECRET,
          redirect_uris: [`${apps[0]}/auth/oidc/callback`],
          backchannel_logout_uri: `${apps[1]}/auth/oidc/logout`,
          backchannel_logout_session_required: namesSession,
        },
      ],
      jwks: { keys: [key] },
      cookies: { keys: ['a key for tests'] },
      findAccount: (_ctx, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
      features: { backchannelLogout: { enabled: true } },
      ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
      // Its own dispatcher refuses loopback, where the apps are.
      async fetch(url, { dispatcher, ...init }) {
        const response = await fetch(url, init);
        posts.push({
          status: response.status,
          repeat: () => fetch(url, { ...init, signal: null }),
        });
        return response;
      },
    });
    server.on('request', provider.callback());

    async function signIn(login) {
      const [atApp, atProvider] = [new Visitor(apps[0]), new Visitor(issuer)];
      let reply = await atApp.get('/auth/oidc');
      for (let step = 0; step < 10 && !reply.location?.startsWith(`${apps[0]}/`); step++) {
        const prompt = /name="prompt" value="(\w+)"/.exec(reply.text)?.[1];
        if (reply.location) reply = await atProvider.get(reply.location);
        else reply = await atProvider.post(reply.url, { form: { prompt, login, password: 'x' } });
      }
      await atApp.get(reply.location);
      expect(await whoIs(atApp.copy(apps[1]))).to.equal(login);
      async function signOutThere() {
        const { text } = await atProvider.get('/session/end');
        const [, action, xsrf] = /action="([^"]+)".*?name="xsrf" value="([^"]+)"/s.exec(text);
        await atProvider.post(action, { form: { xsrf, logout: 'yes' } });
        expect(posts.map(({ status }) => status)).to.eql([200]);
      }
      return { who: () => whoIs(atApp), signOutThere };
    }
    return { signIn, posts };
  }

  function endsLogins(storeNow) {
    it('ends the login of that session in the other process', async () => {
      const { signIn } = await open(storeNow(), { namesSession: true });
      const [desk, phone] = [await signIn('ada'), await signIn('ada')];
      expect(await desk.who()).to.equal('ada');
      await desk.signOutThere();
      expect([await desk.who(), await phone.who()]).to.eql([null, 'ada']);
    });

    it("ends all of the user's logins if it names no session, and no later one when replayed", async () => {
      const { signIn, posts } = await open(storeNow(), { namesSession: false });
      const [desk, phone, bob] = [await signIn('ada'), await signIn('ada'), await signIn('bob')];
      await desk.signOutThere();
      expect([await desk.who(), await phone.who(), await bob.who()]).to.eql([null, null, 'bob']);
      // The provider runs in this process, and dates its tokens in whole seconds.
      const again = await later(1000, () => signIn('ada'));
      expect((await posts[0].repeat()).status).to.equal(200);
      expect(await again.who()).to.equal('ada');
    });
  }

  describe('on SQLite', () => endsLogins(() => ({ sqlite: join(folder, 'sessions.db') })));

  describe('on Redis', () => {
    let redis;
    before(async function () {
      redis = await startRedis(this);
    });
    after(() => redis?.close());

    describe('alone', () => endsLogins(() => ({ redis: redis.url })));
    describe('through safeStore', () => endsLogins(() => ({ redis: redis.url, isWrapped: true })));
  });
});
