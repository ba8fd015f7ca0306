import assert from 'node:assert/strict';
import { accountsApps } from '../app.js';

const withURI = (uri) => ({ apps: { cli: { name: 'CLI', redirectURIs: [uri] } } });

describe('accounts: the options for tokens', () => {
  const start = accountsApps();

  for (const [options, message] of [
    [{ scopes: undefined }, /"scopes" is undefined/],
    [{ scopes: ['read'] }, /"scopes" must be an object/],
    [{ scopes: {} }, /"scopes" is empty/],
    [{ scopes: { 'a b': 'Both' } }, /without a space/],
    [{ scopes: { 'a"': 'Quoted' } }, /without a space/],
    [{ scopes: { read: true } }, /must describe each scope/],
    [{ apiKeys: true }, /"apiKeys" must be an object/],
    [{ apiKeys: {} }, /"prefix" is missing/],
    [{ apiKeys: { prefix: 'my notes' } }, /letters, digits/],
    [{ apiKeys: { prefix: 'signin_at' } }, /in use/],
    [{ apps: [] }, /"apps" must be an object/],
    [{ apps: { cli: { name: 'CLI', redirectURIs: [] } } }, /"redirectURIs" must be a list/],
    [{ apps: { cli: { name: 'CLI', secret: 'x' } } }, /no option "secret"/],
    [withURI('/callback'), /whole URIs/],
    [withURI('https://*.notes.example/'), /wildcard/],
    [withURI('https://notes.example/#app'), /fragment/],
    [withURI('http://notes.example/callback'), /only HTTPS/],
    [withURI('http://127.0.0.1.notes.example/'), /only HTTPS/],
    [withURI('JavaScript:go()'), /only HTTPS/],
  ]) {
    it(`refuses ${JSON.stringify(options, (_key, it) => it ?? 'undefined')}`, () =>
      assert.rejects(start(options), { code: 'misconfigured', message }));
  }

  it('registers no strategy and serves no route without them', async () => {
    const app = await start();
    assert.equal(app.passport._strategy('token'), undefined);
    for (const path of [
      '/auth/authorize',
      '/auth/token',
      '/.well-known/oauth-authorization-server/auth',
    ]) {
      assert.equal((await app.client().get(path)).status, 404);
    }
  });
});
