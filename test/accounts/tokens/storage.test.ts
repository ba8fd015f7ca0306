import { inspect } from 'node:util';
import { expect } from 'chai';
import { later } from '../../support/clock.js';
import { ADA } from '../app.js';
import {
  authorizePath,
  codeFor,
  DAY,
  decide,
  keyFor,
  MINUTE,
  tokenApps,
  VERIFIER,
} from './support.js';

describe('accounts: what tokens leave behind', () => {
  const start = tokenApps();
  const rowsIn = ({ database }, table) => database.prepare(`SELECT * FROM ${table}`).all();
  const tablesOf = (app) =>
    rowsIn(app, "sqlite_master WHERE type = 'table'").map(({ name }) => name);
  const dump = (app) => JSON.stringify(tablesOf(app).map((name) => rowsIn(app, name)));
  const counts = (app) =>
    ['authorization_codes', 'access_tokens', 'logins', 'api_keys'].map(
      (it) => rowsIn(app, `signin_${it}`).length,
    );

  it('has no key, token or code in the database, a mail, an event or a refusal', async () => {
    const app = await start();
    const ada = await app.signUp();
    const [key, code] = [await keyFor(ada), await codeFor(ada)];
    const first = (await app.exchange(code)).json;
    const second = (await app.refresh(first.refresh_token)).json;
    const tokens = [first, second].flatMap((it) => [it.access_token, it.refresh_token]);
    const stored = dump(app);
    const refusals = [];
    for (const secret of [key, code, ...tokens]) {
      const headers = { authorization: `Bearer ${secret}` };
      refusals.push(await app.client().get('/api/write', { headers }), await app.exchange(secret));
      refusals.push(await app.refresh(secret), await app.revoke(secret));
    }
    await app.lastMail();
    const all = inspect([stored, app.mails, app.events, app.errors, refusals], {
      depth: 9,
      maxStringLength: null,
    });
    expect(all).to.contain(key.slice(0, 12));
    for (const secret of [key, code, ...tokens, VERIFIER]) {
      for (const part of [secret.slice(10, 30), secret.slice(-30, -10)])
        expect(all).not.to.contain(part);
    }
  });

  // Users keep these for months, so never change the values in this test.
  it('accepts a key and a refresh token in the first stored format', async () => {
    const app = await start();
    const { id } = await app.accounts.add({ email: ADA });
    app.database.exec(`
      INSERT INTO signin_api_keys (account_id, id, hash, name, preview, scopes, created_at)
      VALUES ('${id}', 'k', 'bd00gUYI11yBsTZ1YlmsCE5Ouz8ARGI-2Tmu9q-ts9Y', 'CI', 'notes_aaaaaa', '["notes:read"]', 1);
      INSERT INTO signin_logins
        (account_id, id, started_at, last_seen_at, expires_at, client_id, scopes, family_hash, refresh_hash)
      VALUES ('${id}', 'l', 1, 1, ${Date.now() + DAY}, 'cli', '["notes:read"]',
        'Eo9yIzM8g5TRLyiOeVQKlXF_3W8KRKVuLprf-DmK2dc', 'uXCw4ChGWvTbluTEdM0Ko4IFCLjSNf6vzplV-zAafuE')`);
    expect(await app.use(`notes_${'a'.repeat(48)}54a3283b`)).to.equal(200);
    const { json } = await app.refresh(`signin_rt_${'b'.repeat(32)}${'c'.repeat(48)}85fdb4e3`);
    expect(await app.use(json.access_token)).to.equal(200);
  });

  it('stores nothing for a visitor who is not signed in', async () => {
    const app = await start();
    const ada = await app.signUp();
    const key = await keyFor(ada);
    const { refresh_token } = await app.tokensFor(ada);
    await app.revoke(refresh_token);
    const before = dump(app);
    const visitor = app.browser();
    await visitor.get(authorizePath());
    await decide(visitor);
    await keyFor(visitor);
    for (const it of ['x', refresh_token])
      await Promise.all([app.exchange(it), app.refresh(it), app.revoke(it), app.use(it)]);
    await app.use(key, '/api/write');
    expect(dump(app)).to.equal(before);
    expect([...visitor.cookies]).to.eql([]);
  });

  it('keeps only the newest codes and access tokens', async () => {
    const app = await start();
    const ada = await app.signUp();
    let tokens = await app.tokensFor(ada);
    for (let count = 0; count < 25; count++) {
      await codeFor(ada);
      tokens = (await app.refresh(tokens.refresh_token)).json;
    }
    expect(counts(app)).to.eql([20, 10, 2, 0]);
    expect(await app.use(tokens.access_token)).to.equal(200);
  });

  it('removes rows once they have expired, and no others', async () => {
    const app = await start();
    const ada = await app.signUp(ADA);
    await Promise.all([app.tokensFor(ada), codeFor(ada)]);
    await keyFor(ada);
    await keyFor(ada, { days: 0 });
    // Each start of a server does a round of the removal.
    const after = (ms) => later(ms, () => start({ database: app.database }).then(counts));
    expect(await after(0)).to.eql([2, 1, 2, 2]);
    expect(await after(5 * MINUTE)).to.eql([1, 1, 2, 2]);
    expect(await after(31 * DAY)).to.eql([0, 0, 1, 2]);
    expect(await after(91 * DAY)).to.eql([0, 0, 0, 1]);
  });
});
