import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { closingAfterEach } from '../support/http.js';
import { scratchFolder } from './notes-support.js';

const SETUP = join(import.meta.dirname, '../../scripts/setup.js');

describe('the install before npm start', function () {
  this.timeout(60_000);
  const closing = closingAfterEach();

  it('is repeated if it was interrupted, and gives the reason if it fails', () => {
    const { path } = closing(scratchFolder());
    const write = (name, json) => writeFileSync(join(path, name), JSON.stringify(json));
    write('package.json', {
      scripts: { preinstall: 'echo The disk is $((1 + 99))% full; exit 1' },
    });
    write('package-lock.json', { lockfileVersion: 3, packages: { '': {} } });
    mkdirSync(join(path, 'node_modules'));
    const env = { ...process.env, npm_config_loglevel: 'silent', npm_config_offline: 'true' };
    const setUp = () => spawnSync(process.execPath, [SETUP, path], { env, encoding: 'utf8' });

    const { status, stderr } = setUp();
    expect(status).to.equal(1);
    expect(stderr).to.include('were not installed').and.include('The disk is 100% full');

    write('node_modules/.package-lock.json', {});
    expect(setUp()).to.include({ status: 0, stdout: '' });
  });
});
