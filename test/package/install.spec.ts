import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { closingAfterEach, Visitor } from '../support/http.js';
import {
  entryPoints,
  install,
  link,
  LONG_MS,
  newApp,
  packed,
  ROOT,
  run,
  start,
} from './project.js';

const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const STRICT = '--strict --skipLibCheck false --module nodenext --target es2022 --types node';

for (const [source, location] of [
  ['npm pack', 'tarball'],
  ['a git URL', 'gitURL'],
]) {
  describe(`an app that installs from ${source}`, function () {
    this.timeout(LONG_MS);
    const closing = closingAfterEach();
    let app;
    const node = (...args) => run(app, process.execPath, ...args);
    const compile = (...args) => node(TSC, ...STRICT.split(' '), ...args);

    const visitorTo = async (program) => new Visitor(closing(await start(app, [program])).url);

    function getsOneCopyOf(name) {
      it(`gets the same ${name} by import and by require`, () => {
        const script = `import('${name}').then((it) => {
          assert.deepStrictEqual({ ...it }, { ...require('${name}') });
          console.log(Object.keys(it).length);
        })`;
        expect(Number(node('--eval', script))).to.be.above(0);
      });
    }

    before(() => {
      app = newApp(location);
      install(app, packed()[location], 'passport', '@types/passport', '@types/node');
    });

    describe('without the optional peers', () => {
      const others = entryPoints
        .map(({ name }) => name)
        .filter((name) => !name.endsWith('/sqlite'));

      // The client has a build in each format, since browsers load it too.
      others.filter((name) => !name.endsWith('/client')).forEach(getsOneCopyOf);

      it('compiles against those entry points', () => {
        compile('--noEmit', 'entry-points.mts');
      });

      it('is told which peer /passkey lacks, at the start', () => {
        const script = `const [find, listOf, add, update] = Array(4).fill(() => undefined);
          const options = { origin: 'http://localhost', rpName: 'App' };
          new (require('passport-signin/passkey').PasskeyStrategy)({
            ...options,
            passkeys: { find, listOf, add, update },
          })`;
        expect(() => node('--eval', script)).to.throw('npm install "@simplewebauthn/server@');
      });

      it('is told which peer /sqlite lacks', () => {
        const script = "new (require('passport-signin/sqlite').SqliteSessionStore)(':memory:')";
        expect(() => node('--eval', script)).to.throw('npm install express-session');
      });
    });

    describe('with Express', () => {
      before(() => install(app, 'express', 'express-session', '@types/express-session'));

      getsOneCopyOf('passport-signin/sqlite');

      it('is told that /sqlite lacks better-sqlite3', () => {
        const script = "new (require('passport-signin/sqlite').SqliteSessionStore)(':memory:')";
        expect(() => node('--eval', script)).to.throw('npm install better-sqlite3');
      });

      for (const [kind, program] of [
        ['an ES module', 'app.mjs'],
        ['CommonJS', 'app.cjs'],
      ]) {
        it(`signs in from ${kind}`, async () => {
          const { json } = await (await visitorTo(program)).follow('/auth');
          expect(json.id).to.match(/^mock-gitlab:\d+$/);
        });
      }

      describe('in strict TypeScript', () => {
        before(() => {
          link(app, 'better-sqlite3');
          copyFileSync(join(app, 'typed.mts'), join(app, 'typed.cts'));
          compile('typed.mts', 'typed.cts');
        });

        for (const program of ['typed.mjs', 'typed.cjs']) {
          it(`signs in from ${program}, on both Passports`, async () => {
            const visitor = await visitorTo(program);
            const { json } = await visitor.follow('/auth');
            expect(json).to.deep.include({
              returnTo: '/notes',
              state: { plan: 'pro' },
              sessions: 1,
            });
            expect(json.id).to.match(/^mock-gitlab:\d+$/);
            expect((await visitor.follow('/admin/auth')).json).to.deep.equal({ admin: 'grace' });
          });
        }
      });
    });
  });
}
