import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { Passport } from 'passport';
import { PasskeyStrategy } from 'passport-signin/passkey';
import { passkeysInMemory } from '../../support/authenticator.js';
import { closingAfterEach } from '../../support/http.js';
import { watchingWarnings } from '../../support/warnings.js';
import { ORIGIN, signInOptions, startPasskeyApp } from './app.js';

const ROOT = join(import.meta.dirname, '../../..');

describe('setting up PasskeyStrategy', () => {
  const closing = closingAfterEach();
  const warnings = watchingWarnings();
  const make = (options) =>
    new PasskeyStrategy({
      origin: ORIGIN,
      rpName: 'Notes',
      passkeys: passkeysInMemory(),
      ...options,
    });

  const MISTAKES = [
    [{ origin: undefined }, /"origin" is missing/],
    [{ origin: [] }, /"origin" is an empty list/],
    [{ origin: 'app.example' }, /"origin" must be an origin/],
    [{ origin: `${ORIGIN}/login` }, /no path/],
    [{ origin: 'https://*.app.example' }, /wildcard/],
    [{ origin: 'http://app.example' }, /must use HTTPS/],
    [{ origin: ['https://www.app.example', ORIGIN] }, /give "rpID"/],
    [{ origin: `android:apk-key-hash:${'A'.repeat(43)}` }, /needs a web origin/],
    [{ origin: [ORIGIN, 'android:apk-key-hash:'] }, /in base64url without padding/],
    [{ origin: [ORIGIN, 'android:apk-key-hash:91:F7:CB'] }, /in base64url without padding/],
    [{ rpID: ORIGIN }, /"rpID" must be a domain/],
    [{ rpID: 'app.example:443' }, /"rpID" must be a domain/],
    [{ rpID: 'pp.example' }, /"rpID" must be the host of an origin/],
    [{ rpId: 'app.example' }, /Did you mean "rpID"/],
    [{ rpName: ' ' }, /"rpName" is empty/],
    [{ passkeys: { find() {} } }, /"passkeys" must be an object with the functions/],
  ];
  for (const [options, complaint] of MISTAKES) {
    it(`refuses ${JSON.stringify(options, (_key, value) => value ?? null)}`, () => {
      expect(() => make(options)).to.throw(complaint);
    });
  }

  it('writes the rpID as browsers do', async () => {
    const CASES = [
      [{ origin: 'https://Bücher.example:8443/' }, 'xn--bcher-kva.example'],
      [{ origin: [ORIGIN, 'https://www.app.example'] }, 'app.example'],
      [{ origin: 'https://www.app.example', rpID: 'App.Example' }, 'app.example'],
      [{ origin: 'http://localhost:3000' }, 'localhost'],
    ];
    for (const [strategy, rpID] of CASES) {
      const app = closing(await startPasskeyApp({ strategy }));
      expect((await signInOptions(app.client())).rpId).to.equal(rpID);
    }
  });

  it('warns that browsers refuse an IP address', async () => {
    make({ origin: 'http://127.0.0.1:3000' });
    expect(await warnings(/IP address/)).to.have.lengthOf(1);
  });

  it('says that it needs setUpSignIn', async () => {
    const [passport, strategy] = [new Passport(), make()];
    passport.use(strategy);
    const req = { method: 'POST', headers: {} };
    const errors = [
      await strategy.signInOptions(req).catch((error) => error),
      await strategy.registrationOptions(req, { name: 'ada' }).catch((error) => error),
      await new Promise((resolve) => passport.authenticate('passkey')(req, {}, resolve)),
    ];
    for (const error of errors) expect(error.message).to.include('needs setUpSignIn');
  });

  it('gives no challenge that it has nowhere to keep', async () => {
    for (const [how, cure] of [
      [{ sessionMiddleware: null }, /give setUpSignIn a "secret"/],
      [{ cookie: { secure: true } }, /marked secure/],
    ]) {
      const app = closing(await startPasskeyApp(how));
      expect((await signInOptions(app.client())).error?.message).to.match(cure);
    }
  });

  describe('in a process of its own', function () {
    this.timeout(90_000);
    const START = `
      const { PasskeyStrategy } = await import('./strategies/passkey.ts');
      const passkeys = { find() {}, listOf() {}, add() {}, update() {} };
      const start = () => new PasskeyStrategy({ origin: '${ORIGIN}', rpName: 'Notes', passkeys });`;
    async function outputOf(code, cwd) {
      const args = ['--import', import.meta.resolve('tsx'), '--input-type=module', '-e', code];
      return (await promisify(execFile)(process.execPath, args, { cwd })).stdout.trim();
    }

    it('loads the peer, which patches Reflect, only when it is first needed', async () => {
      const code = `${START}
        await import('./index.ts');
        start();
        const before = 'getMetadata' in Reflect;
        await (await import('./lib/factors/passkey/peer.ts')).loadPeer();
        console.log(before, 'getMetadata' in Reflect);`;
      expect(await outputOf(code, ROOT)).to.equal('false true');
    });

    it('names a missing peer at the start, with its cure', async () => {
      const folder = mkdtempSync(join(tmpdir(), 'signin-no-peer-'));
      closing({ close: () => rmSync(folder, { recursive: true }) });
      for (const path of ['lib', 'strategies', 'package.json']) {
        cpSync(join(ROOT, path), join(folder, path), { recursive: true });
      }
      mkdirSync(join(folder, 'node_modules'));
      for (const name of ['passport-strategy', 'rate-limiter-flexible']) {
        symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
      }
      const code = `${START} try { start(); } catch (error) { console.log(error.code, error.message); }`;
      expect(await outputOf(code, folder)).to.match(
        /^misconfigured .* npm install "@simplewebauthn\/server@~14\.0\.3"$/,
      );
    });
  });
});
