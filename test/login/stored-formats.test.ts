import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { later } from '../support/clock.js';
import { logIn, SECRET, whoIs } from '../support/set-up-app.js';
import { MINUTE } from '../strategies/totp/support.js';
import { fullApps, resultOf, STALE } from './app.js';

const fixture = (name) =>
  JSON.parse(readFileSync(new URL(`../fixtures/${name}.json`, import.meta.url), 'utf8'));
const at = (time, work) => later(time - Date.now(), work);

describe("a trusted browser's stored cookie", () => {
  const open = fullApps();
  const { now, secret, adaAndBob, adaOnHTTPS } = fixture('trusted-browser-v1');

  it('is trusted for its users, for an hour', async () => {
    const app = await open({ options: { secret } });
    app.express.set('trust proxy', true);
    const ids = ['ada', 'bob', 'eve'];
    await Promise.all(ids.map((id) => app.addTotp(id)));
    async function trustedBy(headers) {
      const replies = ids.map((id) => logIn(app.client(headers), id, { path: '/in/local' }));
      return (await Promise.all(replies)).flatMap(({ json }) => json.reached ?? []);
    }
    const plain = () => trustedBy({ cookie: adaAndBob });
    const secure = () => trustedBy({ cookie: adaOnHTTPS, 'x-forwarded-proto': 'https' });
    expect(await at(now + 59 * MINUTE, plain)).to.eql(['ada', 'bob']);
    expect(await at(now + 59 * MINUTE, secure)).to.eql(['ada']);
    expect(await at(now + 60 * MINUTE, plain)).to.eql([]);
  });
});

describe('a stored login', () => {
  const open = fullApps();
  const { now, impersonation, addedPasskey, passkeys } = fixture('login-records-v2');

  function visitorWith(app, session) {
    app.store.set('stored', session);
    const signature = createHmac('sha256', SECRET).update('stored').digest('base64');
    const visitor = app.client();
    visitor.cookies.set('connect.sid', encodeURIComponent(`s:stored.${signature.slice(0, -1)}`));
    return visitor;
  }

  it("that has an actor is an impersonation, and leads back to the actor's login", () =>
    at(now, async () => {
      const app = await open();
      const ada = visitorWith(app, impersonation);
      expect([await whoIs(ada), (await app.loginOf(ada)).actorId]).to.eql(['bob', 'ada']);
      await ada.post('/stop');
      const login = { at: new Date(now).toISOString(), methods: ['local', 'totp'] };
      expect((await ada.get('/me')).json).to.eql({ id: 'ada', login });
      expect(resultOf(await ada.get('/vault'))).to.equal('ada');
    }));

  it("that has an actor ends after its hour, and with the actor's stamp", async () => {
    const app = await open();
    const userAt = (time) => at(time, () => whoIs(visitorWith(app, impersonation)));
    expect([await userAt(now + 59 * MINUTE), await userAt(now + 60 * MINUTE)]).to.eql([
      'bob',
      null,
    ]);
    app.change('ada');
    expect(await userAt(now)).to.equal(null);
  });

  it('that has added a passkey may add another, which it may not without that note', () =>
    at(now, async () => {
      const app = await open();
      for (const passkey of passkeys) app.passkeyRows.set(passkey.id, JSON.stringify(passkey));
      const { addedFactor: _note, ...signinLogin } = addedPasskey.signinLogin;
      const begin = async (session) =>
        resultOf(await visitorWith(app, session).post('/passkey/new'));
      expect(await begin(addedPasskey)).to.equal(200);
      expect(await begin({ ...addedPasskey, signinLogin })).to.equal(STALE);
    }));
});
