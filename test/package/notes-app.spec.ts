// The two ways to run the notes app that its README gives, neither of which may need a compiler.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { closingAfterEach, Visitor } from '../support/http.js';
import { install, LONG_MS, newFolder, packed, run } from './project.js';

describe('the notes app', function () {
  this.timeout(LONG_MS);
  const closing = closingAfterEach();

  /** Runs `npm start` until the app has printed its address. */
  async function npmStart(cwd) {
    const env = { ...process.env, CC: 'false', CXX: 'false', PORT: '0' };
    // A process group of its own lets us stop the app together with npm.
    const child = spawn('npm', ['start'], { cwd, env, detached: true });
    const ended = once(child, 'close');
    let printed = '';
    child.stderr.on('data', (chunk) => (printed += chunk));
    const url = await new Promise((resolve, reject) => {
      child.stdout.on('data', (chunk) => {
        const [, found] = /Notes is at (\S+)\s/.exec((printed += chunk)) ?? [];
        if (found) resolve(found);
      });
      ended.then(() => reject(new Error(printed)));
    });
    return closing({ url, printed, close: () => process.kill(-child.pid) && ended });
  }

  async function expectItWorks({ url }, username) {
    const visitor = new Visitor(url);
    await visitor.post('/auth/register', { json: { username, password: 'correct horse' } });
    expect((await visitor.get('/notes')).text).to.include(username);
    expect((await visitor.post('/auth/account/passkeys/options')).json.user.name).to.equal(
      username,
    );
  }

  it('starts on a fresh clone, says what it is doing, and installs only once', async () => {
    const clone = newFolder('clone');
    run(clone, 'git', 'clone', '--quiet', packed().folder, '.');
    const first = await npmStart(clone);
    expect(first.printed).to.include('Installing the packages for the library and examples/notes');
    await expectItWorks(first, 'lovelace');
    expect((await npmStart(clone)).printed).not.to.include('Installing');
    expect(run(clone, 'git', 'status', '--short')).to.equal('');
  });

  it('compiles and starts as a copy, on the packed package', async () => {
    const copy = newFolder('notes-copy');
    cpSync(join(packed().folder, 'examples/notes'), copy, { recursive: true });
    const config = join(copy, 'tsconfig.json');
    writeFileSync(config, readFileSync(config, 'utf8').replace(/"paths": {[^}]*}/, ''));
    install(copy, packed().tarball);
    run(copy, 'npm', 'run', 'typecheck');
    await expectItWorks(await npmStart(copy), 'hopper');
  });
});
