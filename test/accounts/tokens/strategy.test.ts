import { expect } from 'chai';
import Database from 'libsql';
import { ExtractJwt, Strategy as JwtStrategy } from 'passport-jwt';
import { BearerStrategy, userTokens } from 'passport-signin';
import { later } from '../../support/clock.js';
import { watchingWarnings } from '../../support/warnings.js';
import { ADA, BOB, SECRET } from '../app.js';
import { isFraming, watched } from '../statements.js';
import { bearer, HOUR, keyFor, MINUTE, OPTIONS, tokenApps } from './support.js';

const damaged = (token) => token.slice(0, -9) + (token.at(-9) === '0' ? 1 : 0) + token.slice(-8);
const summaryOf = ({ status, json, headers }) => [
  status,
  json.code,
  headers.get('www-authenticate'),
];
const INVALID = [
  401,
  'token_invalid',
  'Bearer realm="api", error="invalid_token", error_description="The token is invalid or has expired"',
];

const KINDS = {
  'an API key': (_app, user) => keyFor(user),
  'an access token': async (app, user) => (await app.tokensFor(user)).access_token,
};

describe('accounts: the strategy "token"', () => {
  const start = tokenApps();
  const warnings = watchingWarnings();

  for (const [kind, tokenFor] of Object.entries(KINDS)) {
    describe(`with ${kind}`, () => {
      async function open(options) {
        const app = await start(options);
        const ada = await app.signUp();
        return { app, ada, token: await tokenFor(app, ada) };
      }

      it('gives the user and the scopes', async () => {
        const { app, ada, token } = await open();
        const { json } = await app.client().get('/api/read', bearer(token));
        expect(json.user).to.eql((await ada.get('/notes')).json);
        expect(json.info).to.eql({ scopes: ['notes:read'] });
      });

      it('reads only the header, in any letter case', async () => {
        const { app, token } = await open();
        const headers = { authorization: `bEARER  ${token}` };
        expect((await app.client().get('/api/read', { headers })).status).to.equal(200);
        const reply = await app.client().get(`/api/read?access_token=${token}`);
        expect(summaryOf(reply)).to.eql([401, 'not_signed_in', 'Bearer realm="api"']);
      });

      it("refuses a missing scope or a bad token, even beside a browser's login", async () => {
        const { app, ada, token } = await open();
        expect((await ada.get('/api/write')).status).to.equal(200);
        for (const client of [app.client(), ada]) {
          expect(summaryOf(await client.get('/api/write', bearer(token)))).to.eql([
            403,
            'insufficient_scope',
            'Bearer realm="api", error="insufficient_scope", scope="notes:write"',
          ]);
          for (const bad of [damaged(token), token.slice(1), token.toUpperCase(), 'x', '']) {
            expect(summaryOf(await client.get('/api/read', bearer(bad)))).to.eql(INVALID);
          }
        }
      });

      it("is the token's user, whoever the cookie names", async () => {
        const { app, token } = await open();
        const bob = await app.signUp(BOB);
        expect((await bob.get('/api/read', bearer(token))).json.user.email).to.equal(ADA);
        expect((await bob.state()).user.email).to.equal(BOB);
      });

      it('needs all the scopes of a route, and none for an empty list', async () => {
        const { app, token } = await open();
        const scopes = [
          ['notes:read', 'notes:write'],
          'notes:read notes:write',
          ['notes:read'],
          [],
        ];
        scopes.forEach((scope, index) => app.guard(`/${index}`, 'token', { scope }));
        const statuses = await Promise.all(scopes.map((_, index) => app.use(token, `/${index}`)));
        expect(statuses).to.eql([403, 403, 200, 200]);
      });

      it('refuses and warns where a route names no scope, or an unknown one', async () => {
        const { app, ada, token } = await open();
        for (const [index, scope] of [undefined, '', [undefined], 'notes:raed'].entries()) {
          app.guard(`/${index}`, ['token', 'signed-in'], { scope });
          expect((await ada.get(`/${index}`, bearer(token))).status).to.equal(403);
          expect((await ada.get(`/${index}`)).status).to.equal(200);
        }
        expect(await warnings(/names no "scope"|"notes:raed"/)).to.have.length(2);
      });

      it('needs no scope in an app that has none', async () => {
        const { app, token } = await open({ scopes: undefined });
        app.guard('/any', 'token', {});
        expect([await app.use(token, '/any'), await app.use(token)]).to.eql([200, 403]);
      });

      it('is never recent, and has no second factor', async () => {
        const { app, ada, token } = await open();
        for (const [index, demand] of [{ maxAge: 600 }, { secondFactor: true }].entries()) {
          app.guard(`/${index}`, ['token', 'signed-in'], { scope: [], ...demand });
          expect(summaryOf(await ada.get(`/${index}`, bearer(token)))).to.eql([
            401,
            'reauthentication_required',
            'Bearer realm="api", error="insufficient_user_authentication"',
          ]);
        }
      });

      it('passes no guard that follows it', async () => {
        const { app, token } = await open();
        const later = [{}, { session: false }, { scope: 'notes:write' }];
        for (const [index, options] of later.entries()) {
          const guard = app.passport.authenticate('signed-in', options);
          app.guard(`/${index}`, 'token', { scope: [] }, guard);
          expect(await app.use(token, `/${index}`)).to.equal(401);
        }
      });

      it('makes no session, whatever the route or the app asks for', async () => {
        const { app, token } = await open();
        const { auth } = app.accounts;
        const attempts = [
          [200, (_req, _res, next) => next()],
          [200, (req, _res, next) => req.login(req.user, { session: false }, next)],
          [403, (req, _res, next) => req.login(req.user, next)],
          [403, (req, _res, next) => req.login({ id: req.user.id }, next)],
          [403, (req, _res, next) => req.logout(() => req.login(user, next))],
          [
            403,
            (req, _res, next) =>
              auth.signIn(req, user, { skipSecondFactor: true }).then(next, next),
          ],
        ];
        const { user } = (await app.client().get('/api/read', bearer(token))).json;
        for (const [index, [status, attempt]] of attempts.entries()) {
          app.guard(`/${index}`, 'token', { scope: [], session: true }, attempt);
          const client = app.client();
          expect((await client.get(`/${index}`, bearer(token))).status, `${index}`).to.equal(
            status,
          );
          expect(await client.id()).to.equal(null);
        }
        expect(await warnings(/outlive the token/)).to.have.length(1);
      });

      it("makes no session in the route's own callback", async () => {
        const { app, token } = await open();
        app.router.get('/own', (req, res, next) => {
          const callback = (_error, user) => req.login(user, (error) => res.json(error?.code));
          app.passport.authenticate('token', { scope: [] }, callback)(req, res, next);
        });
        const client = app.client();
        expect((await client.get('/own', bearer(token))).json).to.equal('not_allowed');
        expect([...client.cookies]).to.eql([]);
      });

      it("opens none of the account's routes, even if the app accepts it before them", async () => {
        const { app, token } = await open();
        app.router.use(app.passport.authenticate('token', { scope: [] }));
        const client = app.client(bearer(token).headers);
        expect((await client.state()).user).to.equal(null);
        expect((await client.account()).code).to.equal('not_signed_in');
        for (const path of [
          'password',
          'email',
          'details',
          'totp/key',
          'api-keys/remove',
          'remove',
        ]) {
          expect((await client.call(`/account/${path}`)).json.code, path).to.equal('not_signed_in');
        }
      });

      it('makes one query, a write every five minutes, and nothing for a bad checksum', async () => {
        const watcher = watched(new Database(':memory:'), 'libsql');
        const { app, token } = await open({ database: watcher.database });
        const cost = async (it) => {
          watcher.statements.length = 0;
          await app.use(it);
          return watcher.statements
            .filter((sql) => !isFraming(sql))
            .map((sql) => sql.split(' ')[0]);
        };
        await app.use(token);
        expect(await cost(token)).to.eql(['SELECT']);
        expect(await cost(damaged(token))).to.eql([]);
        await later(6 * MINUTE, async () => {
          expect(await cost(token)).to.eql(['SELECT', 'UPDATE']);
          expect(await cost(token)).to.eql(['SELECT']);
        });
      });

      it('goes on if its last use cannot be stored', async () => {
        const watcher = watched(new Database(':memory:'), 'libsql');
        const { app, token } = await open({ database: watcher.database });
        watcher.before = (sql) => void (sql.startsWith('UPDATE') && expect.fail('read-only'));
        expect(await later(6 * MINUTE, () => app.use(token))).to.equal(200);
        expect(app.events.at(-1).type).to.equal('error');
      });

      it("gives the app's own row, and fails once that is gone", async () => {
        const rows = new Map([[7, { id: 7, plan: 'free' }]]);
        const users = { find: (id) => rows.get(id), create: () => 7, remove() {} };
        const { app, token } = await open({ users });
        expect((await app.client().get('/api/read', bearer(token))).json.user).to.eql(rows.get(7));
        rows.clear();
        expect(await app.use(token)).to.equal(401);
      });

      it('loses a scope that leaves the options, and ends with its own option', async () => {
        const { app, token } = await open();
        const { database } = app;
        const narrower = await start({ database, scopes: { 'notes:write': 'Write' } });
        narrower.guard('/any', 'token', { scope: [] });
        expect((await narrower.client().get('/any', bearer(token))).json.info.scopes).to.eql([]);
        const without = await start({
          database,
          apiKeys: undefined,
          apps: { phone: OPTIONS.apps.phone },
        });
        expect(await without.use(token)).to.equal(401);
      });

      it("leaves other strategies' tokens to them, in either order, and never its own", async () => {
        const { app, ada, token } = await open();
        const id = await ada.id();
        const tokens = userTokens({ secret: SECRET, issuer: app.url, audience: app.url, ttl: 60 });
        app.passport.use(new BearerStrategy({ tokens, findUser: () => ({ id }) }));
        const jwtOptions = {
          secretOrKey: SECRET,
          jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(),
        };
        app.passport.use(new JwtStrategy(jwtOptions, (_claims, done) => done(null, { id })));
        const jwt = await tokens.issue(id);
        const lists = ['bearer', 'jwt'].flatMap((it) => [
          ['token', it],
          [it, 'token'],
        ]);
        for (const list of lists) {
          const path = `/${list.join('-')}`;
          app.guard(path, [...list, 'signed-in'], { scope: 'notes:read', session: false });
          app.guard(`${path}/write`, [...list, 'signed-in'], {
            scope: 'notes:write',
            session: false,
          });
          expect([await app.use(jwt, path), await app.use(token, path)], path).to.eql([200, 200]);
          expect((await app.client().get(path, bearer(`${jwt}x`))).json.code).to.equal(
            'token_invalid',
          );
          expect((await ada.get(path, bearer(damaged(token)))).json.code).to.equal('token_invalid');
          expect((await ada.get(`${path}/write`, bearer(token))).json.code).to.equal(
            'insufficient_scope',
          );
        }
      });
    });
  }

  it('accepts an access token for an hour, and never a refresh token', async () => {
    const app = await start();
    const tokens = await app.tokensFor(await app.signUp());
    expect(await later(HOUR - MINUTE, () => app.use(tokens.access_token))).to.equal(200);
    expect(await later(HOUR, () => app.use(tokens.access_token))).to.equal(401);
    expect(await app.use(tokens.refresh_token)).to.equal(401);
  });
});
