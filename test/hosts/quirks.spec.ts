// Ways past the gate, or past a refusal, that only one host has.
import { expect } from 'chai';
import { isolate, setUpSignIn } from 'passport-signin';
import { LAND, logIn, whoIs } from '../support/set-up-app.js';
import { appOpener, resultOf } from './set-up/app.js';
import { onFastify } from './set-up/drivers/fastify.js';
import { onKoa } from './set-up/drivers/koa.js';

const NO_SESSION = { session: false };
const onlyBob = { mayEnter: ({ id }) => id === 'bob' };

describe('setUpSignIn on Fastify', () => {
  const host = onFastify();
  const open = appOpener(host);
  const names = { key: 'staff', userProperty: 'admin' };
  const openRenamed = appOpener({ ...host, newPassport: () => host.newPassport(names) });

  it("gates request.logIn in a hook that comes before Passport's plugins", async () => {
    const prepare = (fastify) =>
      fastify.addHook('onRequest', (request) =>
        request.login({ id: request.query.id }, NO_SESSION),
      );
    const app = await open(onlyBob, { prepare });
    app.route('/try', []);
    expect(resultOf(await app.client().get('/try?id=ada'))).to.equal('not_allowed');
    expect(resultOf(await app.client().get('/try?id=bob'))).to.equal('bob');
  });

  it('gates request.logIn when initialize() was called before setUpSignIn', async () => {
    const app = await open(onlyBob);
    delete app.passport.initialize; // That leaves the class's own method.
    app.route('/try', [], (request) =>
      request.logIn({ id: 'ada' }, NO_SESSION).then(() => app.show(request)),
    );
    expect(resultOf(await app.client().get('/try'))).to.equal('not_allowed');
  });

  it('runs nothing more once a custom callback has answered, awaited or not', async () => {
    const app = await open();
    const refuse = async (_request, reply) => void reply.code(403).send();
    const later = async () => void app.reached.push('a later hook');
    app.route('/admin', [app.passport.authenticate('signed-in', refuse), later]);
    const ada = app.client();
    await logIn(ada);
    expect([(await ada.get('/admin')).status, app.reached]).to.eql([403, []]);
  });

  it("runs no later hook of the same phase after a route's own answer", async () => {
    const app = await open();
    const later = async () => void app.reached.push('a later hook');
    app.route('/try', [app.authenticate('local', LAND), later]);
    const ada = app.client();
    expect((await logIn(ada, 'ada', { path: '/try', password: 'wrong' })).status).to.equal(401);
    expect((await logIn(ada, 'ada', { path: '/try' })).location).to.equal('/home');
    expect([await whoIs(ada), app.reached]).to.eql(['ada', []]);
  });

  it('guards the handler for unknown paths too', async () => {
    const prepare = (fastify) =>
      fastify.setNotFoundHandler({ preHandler: app.authenticate('signed-in') }, app.show);
    const app = await open({}, { prepare });
    const ada = app.client();
    expect(resultOf(await ada.get('/unknown'))).to.equal('not_signed_in');
    await logIn(ada);
    expect(resultOf(await ada.get('/unknown'))).to.equal('ada');
  });

  it("follows an Authenticator's own key and userProperty", async () => {
    const app = await openRenamed(onlyBob);
    app.route('/where', [], ({ admin, session }) => [admin.id, session.get('staff')]);
    const bob = app.client();
    expect(resultOf(await logIn(bob, 'ada'))).to.equal('not_allowed');
    await logIn(bob, 'bob');
    expect([(await bob.get('/where')).json, await whoIs(bob)]).to.eql([['bob', 'bob'], 'bob']);
    await bob.post('/logout');
    expect(await whoIs(bob)).to.equal(null);
  });

  it("lets the app catch its own login's refusal after a route has run", async () => {
    const app = await open(onlyBob);
    app.route('/try', app.authenticate('local'), (request) =>
      request.logIn({ id: 'ada' }).catch(({ code }) => ({ caught: code })),
    );
    const { json } = await logIn(app.client(), 'bob', { path: '/try' });
    expect(json).to.eql({ caught: 'not_allowed' });
  });
});

describe('setUpSignIn on Koa', () => {
  const host = onKoa({ hasStore: true });
  const open = appOpener(host);

  it('gives ctx.login the rules of the instance that was initialized last', async () => {
    const app = await open(onlyBob);
    const other = setUpSignIn(host.newPassport(), {
      findUser: (id) => app.users.get(id),
      mayEnter: ({ id }) => id === 'ada',
    });
    const handler = async (ctx) => {
      await ctx.login(app.users.get(ctx.query.id), { session: 'session' in ctx.query });
      return app.show(ctx);
    };
    app.route('/other', other.initialize(), handler);
    app.route('/back', [other.initialize(), app.passport.initialize()], handler);
    const paths = ['/other?id=ada', '/other?id=bob', '/back?id=ada', '/back?id=bob'];
    for (const more of ['', '&session']) {
      const replies = await Promise.all(paths.map((path) => app.client().get(path + more)));
      expect(replies.map(resultOf)).to.eql(['ada', 'not_allowed', 'not_allowed', 'bob']);
    }
  });

  it('says that it cannot be isolated', () => {
    expect(() => isolate(host.newPassport(), 'admin')).to.throw('does not work on Koa');
  });

  it('answers overlapping requests to one route with a custom callback', async () => {
    const app = await open();
    const asked = [];
    const callback = (_error, user) => asked.push(user.id);
    app.route('/try', app.passport.authenticate('local', callback));
    await Promise.all(['ada', 'bob'].map((id) => logIn(app.client(), id, { path: '/try' })));
    expect(asked).to.have.members(['ada', 'bob']);
  });
});
