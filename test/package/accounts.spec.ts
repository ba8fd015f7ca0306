// Accounts and their client, as the packed package gives them. loaders.spec.ts runs them too.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { folderOf, install, link, LONG_MS, newApp, packed, run } from './project.js';

const TSC = join(folderOf('typescript'), 'bin/tsc');
const STRICT = '--strict --skipLibCheck false --noEmit --module nodenext --target es2022';

const compile = (app, flags) => run(app, process.execPath, TSC, ...`${STRICT} ${flags}`.split(' '));
const evaluate = (app, script) => run(app, process.execPath, '--eval', script).trim();

for (const major of [4, 5]) {
  describe(`accounts on Express ${major}, without the optional peers`, function () {
    this.timeout(LONG_MS);
    let app;

    before(() => {
      app = newApp(`accounts-${major}`);
      const types = [`@types/express@${major}`, '@types/passport', '@types/node'];
      install(app, packed().tarball, 'passport', 'express-session', `express@${major}`, ...types);
      link(app, 'better-sqlite3');
    });

    it('have types that need no cast', () => {
      copyFileSync(join(app, 'typed-accounts.mts'), join(app, 'typed-accounts.cts'));
      compile(app, '--types node typed-accounts.mts typed-accounts.cts');
    });

    const signUp = (options) => `
      require('./accounts.cjs')
        .signUpOnce(require('passport-signin/accounts'), require('passport-signin/client'), ${JSON.stringify(options)})
        .then(console.log)`;

    it('sign a user up', () => expect(evaluate(app, signUp({}))).to.equal('ada'));

    it('say at the start which peer the passkeys lack', () => {
      expect(() => evaluate(app, signUp({ passkeys: true }))).to.throw(
        'npm install "@simplewebauthn/server@',
      );
    });
  });
}

describe('the packed package, with nothing beside it', function () {
  this.timeout(LONG_MS);
  let app;

  before(() => install((app = newApp('alone')), packed().tarball));

  function bundle(contents, options) {
    const stdin = { contents, resolveDir: app };
    const built = buildSync({ stdin, bundle: true, write: false, metafile: true, ...options });
    expect(built.warnings).to.eql([]);
    const ours = Object.keys(built.metafile.inputs).filter((it) => it.includes('signin/dist/'));
    return { code: built.outputFiles[0].text, files: ours.map((it) => basename(it)) };
  }

  const forNode = (name) =>
    bundle(`require('${name}')`, { platform: 'node', external: ['bcrypt'] });
  const forBrowser = (contents) => bundle(contents, { format: 'esm', minify: true });

  it("has none of the accounts' code in the root", () => {
    const read = (file) => readFileSync(join(packed().folder, 'dist', file), 'utf8');
    const hasAccounts = (file) => /^\/\/(#region)? lib\/accounts\//m.test(read(file));
    expect(forNode('passport-signin/accounts').files.filter(hasAccounts)).to.eql(['accounts.js']);
    expect(forNode('passport-signin').files.filter(hasAccounts)).to.eql([]);
  });

  it('has neither the mock nor the SQLite session store in the accounts', () => {
    const { files } = forNode('passport-signin/accounts');
    expect(files).to.include('accounts.js').and.not.include('mock.js').and.not.include('sqlite.js');
  });

  it('has a client of one small file, which a bundler drops if it is not used', () => {
    const imported = "import { createAccountsClient } from 'passport-signin/client';";
    const { code, files } = forBrowser(`${imported} console.log(createAccountsClient)`);
    expect(files).to.eql(['client.mjs']);
    expect(code.length).to.be.within(1000, 10_000);
    expect(forBrowser(imported).code.trim()).to.equal('');
  });

  it("has types for the client that need only the DOM's", () => {
    copyFileSync(join(app, 'typed-client.mts'), join(app, 'typed-client.cts'));
    const files = compile(app, '--lib es2022,dom --listFiles typed-client.mts typed-client.cts');
    expect(files).to.include('client/client.d.ts').and.not.include('@types');
  });

  it('exports openapi.json, with the version of the package', () => {
    const script = `
      import openapi from 'passport-signin/openapi.json' with { type: 'json' };
      import manifest from 'passport-signin/package.json' with { type: 'json' };
      console.log(openapi.info.version === manifest.version);`;
    writeFileSync(join(app, 'openapi.mjs'), script);
    expect(run(app, process.execPath, 'openapi.mjs').trim()).to.equal('true');
    expect(evaluate(app, "console.log(require('passport-signin/openapi.json').openapi)")).to.equal(
      '3.1.0',
    );
  });
});
