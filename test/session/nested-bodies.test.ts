// JSON.parse takes far deeper nesting than JSON.stringify or String do.
import { expect } from 'chai';
import { EmailStrategy } from 'passport-signin';
import { PasskeyStrategy } from 'passport-signin/passkey';
import { KEY, totpApps } from '../strategies/totp/support.js';
import { PASSWORD, SECRET } from '../support/set-up-app.js';

const NESTED = '['.repeat(20_000) + ']'.repeat(20_000);

function postNested(visitor, path, fields, name) {
  const body = JSON.stringify({ ...fields, [name]: 'NESTED' }).replace('"NESTED"', NESTED);
  return visitor.post(path, { body, headers: { 'content-type': 'application/json' } });
}

describe('a body with 20,000 nested arrays', () => {
  const open = totpApps();

  it('is refused in a callback that is posted from another site', async () => {
    const app = await open();
    const { begin } = await app.addProvider();
    const ada = app.client();
    const form = Object.fromEntries(new URL(await begin(ada)).searchParams);
    const { status, location } = await postNested(
      app.client(),
      '/auth/oidc/callback',
      form,
      'user',
    );
    expect([status, (await ada.get(location)).json.code]).to.eql([303, 'state_mismatch']);
  });

  it('causes no error in any field of a callback', async () => {
    const app = await open();
    const { begin } = await app.addProvider();
    for (const name of [
      'state',
      'code',
      'iss',
      'error',
      'error_description',
      'error_uri',
      'user',
    ]) {
      for (const more of [{}, { error: 'access_denied' }]) {
        const ada = app.client();
        const form = Object.fromEntries(new URL(await begin(ada)).searchParams);
        await postNested(ada, '/auth/oidc/callback', { ...form, ...more }, name);
        expect(
          app.errors.filter((it) => it.cause instanceof RangeError || it instanceof RangeError),
          name,
        ).to.eql([]);
      }
    }
  });

  it('causes no error in any field of the other ways in', async () => {
    const app = await open();
    const passkeys = { find() {}, listOf: () => [], add() {}, update() {} };
    app.passport.use(
      new EmailStrategy(
        { secret: SECRET, callbackURL: `${app.url}/email`, send() {} },
        () => false,
      ),
    );
    app.passport.use(
      new PasskeyStrategy({ origin: 'https://notes.example', rpName: 'N', passkeys }),
    );
    for (const name of ['email', 'passkey']) {
      app.router.post(`/${name}`, app.passport.authenticate(name));
    }
    await app.totp.importKey('bob', KEY);
    for (const [path, fields] of Object.entries({
      '/login': { username: 'ada', password: PASSWORD, remember: 'on', returnTo: '/' },
      '/login/code': { code: '000000' },
      '/email': { email: 'ada@notes.example', code: undefined, returnTo: '/' },
      '/passkey': { id: 'AA', rawId: 'AA', type: 'public-key', response: {}, credential: '' },
    })) {
      for (const name of Object.keys(fields)) {
        const { status } = await postNested(await app.afterPassword('bob'), path, fields, name);
        expect(status, `${name} at ${path}`).to.be.below(500);
      }
    }
  });
});
