// One app on the packed package, under each loader, test runner and bundler that users have.
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { Authenticator } from '../support/authenticator.js';
import { closingAfterEach, Visitor } from '../support/http.js';
import { snippetsIn } from '../support/snippets.js';
import { entryPoints, folderOf, install, link, LONG_MS, newApp, newFolder } from './project.js';
import { packed, pinned, ROOT, run, start } from './project.js';

const PEERS = ['passport', 'express', 'express-session', '@simplewebauthn/server'];
const TYPES = ['@types/passport', '@types/express-session', '@types/node@latest'];
const NATIVE = ['bcrypt', 'better-sqlite3'];

const bin = (name, path) => join(folderOf(name), path);

describe('an app on the packed package', function () {
  this.timeout(LONG_MS);
  const closing = closingAfterEach();
  let app;

  before(() => {
    app = newApp('loaders');
    install(app, packed().tarball, ...PEERS, ...TYPES, 'libsql');
    ['better-sqlite3', 'ts-jest'].forEach((name) => link(app, name));
  });

  /** Starts consumers/site.cjs, uses all that it serves, and sees it end by itself without fault. */
  async function expectToWork(folder, ...args) {
    const { url, ended } = closing(await start(folder, args));
    const visitor = new Visitor(url);
    const get = async (path) => {
      const { status, text, json } = await visitor.follow(path);
      expect(status, text).to.equal(200);
      return json;
    };
    const post = async (path, json) => (await visitor.post(path, { json })).json;

    expect((await get('/google')).id).to.match(/^mock-google:/);
    expect((await get('/gitlab')).id).to.match(/^classic:\d+$/);
    const ada = { id: 'ada' };
    expect(await post('/password', { username: 'ada', password: 'correct horse' })).to.eql(ada);
    expect(await get('/me')).to.eql(ada);
    expect((await get('/weak')).code).to.equal('too_common');
    expect(await get('/token')).to.equal('ada');
    expect((await get('/totp')).qr).to.match(/^<svg/);
    expect(await get('/backend')).to.include('buildAuthAPI');
    expect(await get('/accounts')).to.equal('ada');

    const device = new Authenticator('http://localhost');
    expect(await post('/add', device.register(await get('/add')))).to.eql(ada);
    visitor.cookies.clear();
    expect(await post('/passkey', device.sign(await get('/passkey')))).to.eql(ada);

    const { isSignInError, stack } = await get('/error');
    expect(isSignInError).to.equal(true);
    expect(stack).to.match(/at checkStoreOptions .*\n.*at new _?SqliteSessionStore\d* /, stack);

    await visitor.post('/stop');
    const { code, printed } = await ended;
    expect(code, printed).to.equal(0);
  }

  for (const program of ['site-required.cjs', 'site-imported.mjs']) {
    it(`runs ${program} on a Node that cannot require an ES module`, () =>
      expectToWork(app, '--no-experimental-require-module', program));
  }

  for (const [version, name] of [
    [29, 'jest29'],
    [30, 'jest'],
  ]) {
    it(`runs under Jest ${version} with default settings`, () => {
      const jest = bin(name, 'bin/jest.js');
      expect(run(app, process.execPath, jest, '--version')).to.match(new RegExp(`^${version}\\.`));
      return expectToWork(app, jest, 'jest.test.js');
    });
  }

  it("runs under ts-jest with the Nest starter's settings", () =>
    expectToWork(join(app, 'nest'), bin('jest', 'bin/jest.js')));

  it('runs under Vitest', () =>
    expectToWork(app, bin('vitest', 'vitest.mjs'), 'run', '--globals', 'vitest.test.mjs'));

  it('runs when pnpm installs it, and no package can reach one that it does not name', () => {
    const folder = newApp('pnpm');
    const driver = `link:${folderOf('better-sqlite3')}`;
    const args = ['add', '--config.hoist=false', packed().tarball, driver, ...pinned(PEERS)];
    run(
      folder,
      process.execPath,
      join(import.meta.dirname, 'node_modules/pnpm/bin/pnpm.cjs'),
      ...args,
    );
    return expectToWork(folder, 'site-imported.mjs');
  });

  for (const [format, program] of [
    ['cjs', 'site-required.cjs'],
    ['esm', 'site-imported.mjs'],
  ]) {
    it(`runs as an esbuild bundle in the format ${format}, beside only the native packages`, () => {
      const folder = newFolder(`bundle-${format}`);
      NATIVE.forEach((name) => link(folder, name));
      // Any bundle of ES modules with Express or Passport in it needs this line.
      const js =
        "import { createRequire } from 'module'; const require = createRequire(import.meta.url);";
      const { warnings } = buildSync({
        entryPoints: [join(app, program)],
        outfile: join(folder, program),
        bundle: true,
        platform: 'node',
        format,
        external: NATIVE,
        banner: format === 'esm' ? { js } : {},
      });
      expect(warnings).to.deep.equal([]);
      return expectToWork(folder, program);
    });
  }

  for (const { name } of entryPoints) {
    it(`loads no heavy package with ${name}`, () => {
      const script = `require('${name}'); console.log(Object.keys(require.cache).join('\\n'))`;
      const loaded = run(app, process.execPath, '--eval', script);
      expect(loaded).to.include('passport-signin/dist/');
      expect(loaded).not.to.match(/jose|bcrypt|passport-local|uqr|zxcvbn|simplewebauthn|sqlite3/);
    });
  }

  for (const [module, resolution, ...files] of [
    ['node16', 'node16', 'typed.mts', 'typed.cts'],
    ['nodenext', 'nodenext', 'typed.mts', 'typed.cts'],
    ['preserve', 'bundler', 'typed.mts'],
  ]) {
    it(`compiles for ${resolution} with the newest TypeScript and @types/node`, () => {
      copyFileSync(join(app, 'typed.mts'), join(app, 'typed.cts'));
      copyFileSync(join(app, 'entry-points.mts'), join(app, 'entry-points.cts'));
      const options = `--strict --skipLibCheck false --noEmit --target es2022 --lib es2022`;
      run(
        app,
        process.execPath,
        bin('typescript-newest', 'bin/tsc'),
        ...`${options} --module ${module} --moduleResolution ${resolution}`.split(' '),
        ...files.flatMap((file) => [file, file.replace('typed', 'entry-points')]),
      );
    });
  }

  it("compiles the manual's first apps with the settings of `tsc --init`", async () => {
    const folder = join(app, 'manual');
    mkdirSync(folder);
    const pages = ['README.md', 'docs/getting-started.md', 'docs/getting-started-strategies.md'];
    for (const [index, page] of pages.entries()) {
      const [{ code }] = await snippetsIn(ROOT, page);
      writeFileSync(join(folder, `${index}.mts`), code);
    }
    const tsc = (...args) =>
      run(folder, process.execPath, bin('typescript-newest', 'bin/tsc'), ...args);
    tsc('--init');
    expect(tsc('--noEmit', '--listFiles')).to.include('0.mts').and.include('1.mts');
  });
});
