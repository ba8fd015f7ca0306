import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { Visitor } from '../../support/http.js';
import { startPostgres } from '../../support/postgres.js';
import { logIn } from '../../support/set-up-app.js';
import { DATABASES, openTables } from '../pages.js';
import { compiled, startExample, WHOLE_EXAMPLE } from './page.js';
import { codeFor, KEY, wrongCode } from './support.js';

async function startServer(config) {
  const script = join(import.meta.dirname, 'server.ts');
  const child = fork(script, [JSON.stringify(config)], { execArgv: ['--import', 'tsx'] });
  const exited = once(child, 'exit');
  const [url] = await Promise.race([once(child, 'message'), exited]);
  if (typeof url !== 'string') throw new Error('The app server ended.');
  return { url, stop: () => (child.kill('SIGKILL'), exited) };
}

async function placeFor(name, hook) {
  if (name === 'PostgreSQL') return startPostgres(hook);
  const folder = await mkdtemp(join(tmpdir(), 'signin-totp-'));
  return { url: join(folder, 'app.db'), close: () => rm(folder, { recursive: true }) };
}

for (const [name, { script }] of Object.entries(DATABASES)) {
  describe(`the manual's TOTP example in two processes, on ${name}`, function () {
    this.timeout(120_000);
    let place, database, records, totp, config;
    let servers = [];

    const start = async () => (servers = await Promise.all([config, config].map(startServer)));
    const stop = () => Promise.all(servers.map((server) => server.stop()));

    before(async function () {
      place = await placeFor(name, this);
      const ids = ['sql', 'code', 'recovery', 'each', 'guesser', 'other'];
      database = await openTables(name, place.url, ids);
      config = { name, address: place.url, storage: script(), example: compiled(WHOLE_EXAMPLE) };
      const site = await startExample(config.example, database.query);
      ({ records, totp } = site);
      await site.close();
      await start();
    });

    after(async () => {
      await stop();
      await database?.close();
      await place?.close();
    });

    /** Begins a sign-in for each code, on alternate servers, and then posts them all at once. */
    async function race(username, codes) {
      const visitors = codes.map((_, index) => new Visitor(servers[index % 2].url));
      for (const visitor of visitors) await logIn(visitor, username);
      const post = (visitor, at) => visitor.post('/login/code', { form: { code: codes[at] } });
      const tally = {};
      for (const { location, json } of await Promise.all(visitors.map(post))) {
        const result = location === '/' ? 'admitted' : json?.code;
        tally[result] = (tally[result] ?? 0) + 1;
      }
      return tally;
    }

    it('has SQL that writes only over the text that it was given, for that user alone', async () => {
      expect([await records.get('sql'), await records.get('nobody')]).to.eql([null, undefined]);
      expect(await records.replace('sql', 'one', 'other')).to.equal(false);
      expect(await records.replace('sql', 'one', null)).to.equal(true);
      expect(await records.replace('sql', 'two', null)).to.equal(false);
      expect(await records.replace('sql', 'two', 'ONE')).to.equal(false);
      expect(await records.replace('sql', 'two', 'one')).to.equal(true);
      expect(await records.replace('nobody', 'one', null)).to.equal(false);
      expect([await records.get('sql'), await records.get('other')]).to.eql(['two', null]);
    });

    it('admits one of 20 who post the same code at once', async () => {
      await totp.importKey('code', KEY);
      const tally = await race('code', Array(20).fill(codeFor(KEY, 1)));
      expect(tally.admitted).to.equal(1);
      expect(['admitted', 'code_rejected', 'throttled']).to.include.members(Object.keys(tally));
    });

    it('admits one of 20 who post the same recovery code at once', async () => {
      const [code] = await totp.importKey('recovery', KEY);
      expect(await race('recovery', Array(20).fill(code))).to.eql({
        admitted: 1,
        code_rejected: 19,
      });
      expect(await totp.recoveryCodesLeft('recovery')).to.equal(9);
    });

    it('uses up each of five recovery codes that are posted at once', async () => {
      const codes = (await totp.importKey('each', KEY)).slice(5);
      expect(await race('each', codes)).to.eql({ admitted: 5 });
      expect(await race('each', codes)).to.eql({ code_rejected: 5 });
    });

    it('checks 5 of 20 guesses that are made at once, and no more after a restart', async () => {
      const [recoveryCode] = await totp.importKey('guesser', KEY);
      const guesses = Array(20).fill(wrongCode());
      expect(await race('guesser', guesses)).to.eql({ code_rejected: 5, throttled: 15 });
      await stop();
      await start();
      expect(await race('guesser', [codeFor(), codeFor()])).to.eql({ throttled: 2 });
      expect(await race('guesser', [recoveryCode])).to.eql({ admitted: 1 });
      expect(await race('guesser', [codeFor()])).to.eql({ admitted: 1 });
    });
  });
}
