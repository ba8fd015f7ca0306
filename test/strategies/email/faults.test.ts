import { setTimeout } from 'node:timers/promises';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { controlledTimers } from '../../support/clock.js';
import { closingAfterEach } from '../../support/http.js';
import { whoIs } from '../../support/set-up-app.js';
import { watchingWarnings } from '../../support/warnings.js';
import { ADA, ask, enter, outcomeOf, startEmailApp, tally, times } from './support.js';

describe('EmailStrategy, when something goes wrong', () => {
  const timers = controlledTimers();
  const closing = closingAfterEach();
  const warnings = watchingWarnings();
  const start = async (options) => closing(await startEmailApp(options));

  describe('with bad input', () => {
    const NOT_TEXT = [null, 12345678, true, [], {}, { toString: 1 }];

    it('mails nothing unless it gets exactly one plain address', async () => {
      const app = await start();
      const client = app.client();
      const texts = ['', 'ada', `${ADA}, bob@example.com`, `${ADA}\r\nBcc: bob@example.com`];
      const values = [...NOT_TEXT, ...texts, [ADA], `${'a'.repeat(90_000)}@example.com`];
      const replies = await times(values.length, (index) =>
        client.post('/email', { json: { email: values[index] } }),
      );
      expect(tally(replies)).to.deep.equal({ missing_credentials: values.length });
      const form = [ADA, 'bob@example.com'].map((address) => ['email', address]);
      expect(outcomeOf(await client.post('/email', { form }))).to.equal('missing_credentials');
      expect([app.mails, await app.storedSessions()]).to.deep.equal([[], []]);
    });

    it('takes a code only as short text', async () => {
      const app = await start();
      const client = app.client();
      const code = await app.codeFor(client);
      const resultOf = async (code) => outcomeOf(await client.post('/email', { json: { code } }));
      for (const value of [...NOT_TEXT, [code]]) {
        expect(await resultOf(value)).to.equal('missing_credentials');
      }
      expect(await resultOf(code + ' '.repeat(90_000))).to.equal('code_rejected');
      expect(await resultOf(code)).to.equal('/home');
    });
  });

  describe('in send', () => {
    /** Asks for a mail, and gives the error that `onEvent` is told of. */
    async function errorOf(send) {
      const { promise, onEvent } = nextEvent();
      const app = await start({ email: { send }, options: { onEvent } });
      expect((await ask(app.client())).status).to.equal(202);
      const event = await promise;
      expect(event).to.include({ type: 'error', strategy: 'email' });
      expect(await warnings(/"send" failed/)).to.have.length(1);
      return event.error;
    }
    function nextEvent() {
      let onEvent;
      const promise = new Promise((resolve) => (onEvent = resolve));
      return { promise, onEvent };
    }
    const down = new Error('The mail server is down.');

    it('reports a rejection, and answers as usual', async () => {
      expect(await errorOf(() => Promise.reject(down))).to.equal(down);
    });

    it('reports a throw of something that is no Error', async () => {
      const error = await errorOf(() => {
        throw 'down';
      });
      expect(error).to.include({ code: 'misconfigured', cause: 'down' });
    });

    it('reports silence', async () => {
      const error = await errorOf(() => timers.hang(30_000));
      expect(error.message).to.equal('send gave no answer in 30 seconds.');
    });

    it('keeps the code out of the error', async () => {
      let sent;
      const error = await errorOf(async ({ code, url }) => {
        sent = code;
        throw Object.assign(new Error(`Could not send ${code}`), { request: { body: { url } } });
      });
      expect(error.message).to.equal('Could not send [code]');
      expect(inspect(error, { depth: null })).not.to.include(sent);
    });

    it('answers before send is called, and does not wait for it', async () => {
      let finish, wasAnswered;
      const send = ({ req }) => {
        wasAnswered = req.res.headersSent;
        return new Promise((resolve) => (finish = resolve));
      };
      const app = await start({ email: { send } });
      const reply = await Promise.race([ask(app.client()), setTimeout(5000, {}, { ref: false })]);
      finish();
      expect([reply.status, wasAnswered]).to.deep.equal([202, true]);
    });

    it('ignores what send returns', async () => {
      const app = await start({ email: { send: () => false } });
      const client = app.client();
      expect((await ask(client)).status).to.equal(202);
      expect([app.events, await warnings(), await whoIs(client)]).to.deep.equal([[], [], null]);
    });
  });

  describe('in verify', () => {
    for (const [what, verify, outcome] of [
      ['refuses', () => false, 'not_allowed'],
      ['rejects', () => Promise.reject(new Error('down')), 500],
      ['gives true', () => true, 'misconfigured'],
      ['gives text', () => 'ada', 'misconfigured'],
      ['hangs', () => timers.hang(30_000), 'misconfigured'],
    ]) {
      it(`admits nobody if it ${what}, and the code is spent`, async () => {
        const app = await start({ verify });
        const client = app.client();
        const code = await app.codeFor(client);
        const enterCode = () => enter(client, code);
        const reply = await enterCode();
        expect([outcomeOf(reply), await whoIs(client)]).to.deep.equal([outcome, null]);
        expect(outcomeOf(await enterCode())).to.equal('session_lost');
      });
    }

    it('admits nobody whom mayEnter refuses', async () => {
      const app = await start({ options: { mayEnter: (_user, how) => how.strategy !== 'email' } });
      const client = app.client();
      expect(outcomeOf(await enter(client, await app.codeFor(client)))).to.equal('not_allowed');
    });
  });

  describe('in the session store', () => {
    async function whileDown({ store }, work) {
      store.set = (_id, _session, done) => done(new Error('down'));
      return work().finally(() => delete store.set);
    }

    it('mails nothing, and counts nothing', async () => {
      const app = await start();
      const replies = await whileDown(app, () => times(3, () => ask(app.client())));
      expect([replies.map((it) => it.status), app.mails]).to.deep.equal([[500, 500, 500], []]);
      expect(tally(await times(3, () => ask(app.client())))).to.deep.equal({ 202: 3 });
    });

    it('admits nobody, and lets the code work once the store is back', async () => {
      const app = await start();
      const client = app.client();
      const code = await app.codeFor(client);
      expect((await whileDown(app, () => enter(client, code))).status).to.equal(500);
      expect(app.identities).to.deep.equal([]);
      expect(outcomeOf(await enter(client, code))).to.equal('/home');
    });
  });
});
