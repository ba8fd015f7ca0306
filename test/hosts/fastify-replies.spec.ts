// Fastify goes on with a route until its reply has left, and a second reply ends the process.
import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { expect } from 'chai';
import fastify56 from 'fastify56';
import { EmailStrategy, LocalStrategy, setUpSignIn } from 'passport-signin';
import { closingAfterEach, serve } from '../support/http.js';
import { SECRET } from '../support/set-up-app.js';
import { registerSessions } from './apps/fastify.js';
import { requireFrom } from './examples.js';

const require = requireFrom('fastify');
const { Authenticator } = require('@fastify/passport');

const ASK = { email: 'ada@example.com' };
const refusingWith = (answer) => (passport) =>
  passport.authenticate('local', async (_request, reply) => void answer(reply));

/** What each route does before its handler, the body that is posted, and the reply's status. */
const ROUTES = {
  'a refusal': [(passport) => passport.authenticate('local'), {}, 400],
  'an empty 202': [refusingWith((reply) => reply.code(202).send()), {}, 202],
  'an empty 403': [refusingWith((reply) => reply.code(403).send()), {}, 403],
  'a 200 with JSON': [refusingWith((reply) => reply.send({ ok: false })), {}, 200],
  'an error as the reply': [refusingWith((reply) => reply.send(new Error('No.'))), {}, 500],
};

const SET_UP_ROUTES = {
  'a request for a mail': [(passport) => passport.authenticate('email'), ASK, 202],
  "another package's refusal": [(passport) => passport.authenticate('theirs'), {}, 401],
};

for (const [version, fastify] of Object.entries({ 5.6: fastify56, 5: require('fastify') })) {
  for (const isSetUp of [true, false]) {
    describe(`a slow reply on Fastify ${version}, with${isSetUp ? '' : 'out'} setUpSignIn`, () => {
      const closing = closingAfterEach();

      /** Posts to a route whose reply is held back, and lets it go after `meanwhile`. */
      async function post([stepFor, body], { schema, meanwhile } = {}) {
        const passport = new Authenticator();
        if (isSetUp) setUpSignIn(passport, { findUser() {} });
        const options = { secret: SECRET, callbackURL: 'http://localhost/code', send() {} };
        passport.use(new EmailStrategy(options, () => false));
        passport.use(new LocalStrategy({ findUser() {} }));
        passport.use({
          name: 'theirs',
          authenticate() {
            this.fail();
          },
        });

        const app = closing(fastify());
        await registerSessions(app, new (require('@fastify/session').MemoryStore)());
        await app.register(passport.initialize());
        await app.register(passport.secureSession());

        const seen = { reached: [], replies: 0 };
        let hold, release;
        const held = new Promise((resolve) => (hold = resolve));
        const released = new Promise((resolve) => (release = resolve));
        const wait = async (_request, reply) => (hold(reply.raw), void (await released));
        const phases = schema ? ['onSend'] : ['preSerialization', 'onError', 'onSend'];
        for (const phase of phases) app.addHook(phase, wait);
        app.addHook('onSend', async () => {
          if (++seen.replies > 1) await new Promise(() => {}); // It would end the test run.
        });
        const preHandler = async () => void seen.reached.push('a later hook');
        // Without setUpSignIn, a later hook of the same phase may run, as docs/hosts.md says.
        const preValidation = [stepFor(passport), ...(isSetUp ? [preHandler] : [])];
        app.post('/', { schema, preValidation, preHandler }, async () => {
          seen.reached.push('the handler');
          return 'secret';
        });
        await app.ready();

        const { url } = closing(await serve(app.routing));
        const headers = { 'content-type': 'application/json' };
        const client = httpRequest(url, { method: 'POST', headers }).end(JSON.stringify(body));
        const answered = once(client, 'response').then(
          ([response]) => response.resume().statusCode,
          () => undefined,
        );
        const response = await held;
        await meanwhile?.(client, response);
        await setImmediate();
        release();
        const status = await answered;
        await setImmediate();
        return { seen, status };
      }

      const hangUp = (client, response) => (client.destroy(), once(response, 'close'));
      const ONE_REPLY = { reached: [], replies: 1 };

      for (const [name, route] of Object.entries({ ...ROUTES, ...(isSetUp && SET_UP_ROUTES) })) {
        it(`is the only one, and nothing more runs, after ${name}`, async () => {
          const { seen, status } = await post(route);
          expect(seen).to.eql(ONE_REPLY);
          expect(status).to.equal(route[2]);
        });

        it(`is so too if the client hangs up, after ${name}`, async () => {
          expect((await post(route, { meanwhile: hangUp })).seen).to.eql(ONE_REPLY);
        });
      }

      it("is not followed by the schema's complaint", async () => {
        const schema = { body: { type: 'object', required: ['note'] } };
        for (const meanwhile of [undefined, hangUp]) {
          expect((await post(ROUTES['a refusal'], { schema, meanwhile })).seen).to.eql(ONE_REPLY);
        }
      });
    });
  }
}
