import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import * as library from 'passport-signin';
import { io } from 'socket.io-client';
import ts from 'typescript';
import { WebSocket } from 'ws';
import { logIn } from '../support/set-up-app.js';
import { snippetsIn } from '../support/snippets.js';
import { describeBothWays } from './support.js';

const require = createRequire(import.meta.url);
const [checks, wsRecipe, socketIORecipe, closingRecipe] = (
  await snippetsIn(join(import.meta.dirname, '../..'), 'docs/guards.md')
)
  .slice(-4)
  .map(({ code }) => code);

/** Runs blocks of the page as one module, with `names` for what they only declare. Gives its exports. */
function run(blocks, names) {
  const compilerOptions = { module: 'commonjs', target: 'es2023' };
  const { outputText } = ts.transpileModule(blocks.join('\n'), { compilerOptions });
  const exports = {};
  const load = (name) => (name === 'passport-signin' ? library : require(name));
  const scope = { ...names, exports, require: load };
  new Function(...Object.keys(scope), outputText)(...Object.values(scope));
  return exports;
}

/** Each `connect` gives `{ heard, closed, close }`. `heard` is the greeting, or else the refusal. */
const CLIENTS = {
  ws: {
    recipe: wsRecipe,
    refusal: (status) => `Unexpected server response: ${status}`,
    connect(url, headers) {
      const socket = new WebSocket(url.replace('http', 'ws'), { headers });
      return {
        heard: once(socket, 'message').then(
          ([data]) => String(data),
          (error) => error.message,
        ),
        closed: new Promise((resolve) => socket.on('close', resolve)),
        close: () => socket.terminate(),
      };
    },
  },
  'Socket.IO': {
    recipe: socketIORecipe,
    refusal: () => 'websocket error',
    connect(url, extraHeaders) {
      const options = { transports: ['websocket'], extraHeaders, reconnection: false };
      const socket = io(url, { ...options, forceNew: true });
      return {
        heard: new Promise((resolve) =>
          socket.on('message', resolve).on('connect_error', (error) => resolve(error.message)),
        ),
        closed: new Promise((resolve) => socket.on('disconnect', resolve)),
        close: () => socket.close(),
      };
    },
  },
};

describeBothWays('the recipes for WebSockets', ({ start, closing }) => {
  for (const [name, { recipe, refusal, connect }] of Object.entries(CLIENTS)) {
    describe(`with ${name}`, () => {
      let app, ada, page, logged, timers;
      beforeEach(async () => {
        app = await start();
        [logged, timers] = [[], []];
        page = run([checks, recipe, closingRecipe], {
          ...{ passport: app.passport, sessions: app.sessions, server: app.httpServer },
          console: { error: (error) => logged.push(error.message) },
          setTimeout: (work, ms) => void timers.push({ work, ms }),
        });
        ada = app.client();
        await logIn(ada);
      });

      function open({ cookies }, origin = app.url) {
        const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
        return closing(connect(app.url, { cookie, origin }));
      }

      it('greet a signed-in user', async () => {
        expect(await open(ada).heard).to.equal('Hello, ada');
      });

      it('refuse a visitor who is not signed in', async () => {
        expect(await open(app.client()).heard).to.equal(refusal(401));
        expect(logged).to.eql([]);
      });

      it('refuse a cookie from before a sign-out or a new password', async () => {
        const [old, bob] = [ada.copy(), app.client()];
        await logIn(bob, 'bob');
        await ada.post('/logout');
        app.users.get('bob').stamp++;
        expect([await open(old).heard, await open(bob).heard]).to.eql(Array(2).fill(refusal(401)));
      });

      it("refuse another origin's page, though it has the cookie", async () => {
        expect(await open(ada, 'https://other.example').heard).to.equal(refusal(403));
      });

      it('refuse, and log why, when the store fails', async () => {
        app.store.get = (_id, done) => done(new Error('store down'));
        expect(await open(ada).heard).to.equal(refusal(500));
        expect(logged).to.eql(['store down']);
      });

      it("close one user's sockets on request, and the rest after ten minutes", async () => {
        const bob = app.client();
        await logIn(bob, 'bob');
        const sockets = [open(ada), open(bob)];
        await Promise.all(sockets.map(({ heard }) => heard));
        let isBobsClosed = false;
        sockets[1].closed.then(() => (isBobsClosed = true));

        page.closeSocketsOf('ada');
        await sockets[0].closed;
        await bob.get('/me');
        expect(isBobsClosed).to.equal(false);

        expect(timers.map(({ ms }) => ms)).to.eql([600_000, 600_000]);
        timers.forEach(({ work }) => work());
        await sockets[1].closed;
      });

      if (name === 'Socket.IO') {
        it('refuse long polling, which no check of the origin would see', async () => {
          expect((await ada.get('/socket.io/?EIO=4&transport=polling&j=0')).status).to.equal(400);
        });
      }
    });
  }
});
