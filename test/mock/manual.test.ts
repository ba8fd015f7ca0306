import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { nodesOf } from '../support/markdown.js';

describe("the manual's page on testing", () => {
  async function expectToPass(words) {
    const nodes = await nodesOf(join(import.meta.dirname, '../../docs/testing.md'));
    const { value } = nodes.find(({ lang, value }) => lang === 'js' && value.includes(words));
    const args = ['--import=tsx', '--test-reporter=tap', '--input-type=module', '--eval', value];
    const env = {
      ...process.env,
      TSX_TSCONFIG_PATH: join(import.meta.dirname, '../../tsconfig.json'),
    };
    const { stdout } = await promisify(execFile)(process.execPath, args, {
      cwd: import.meta.dirname,
      env,
    });
    expect(stdout).to.include('# pass 2');
  }

  it('opens with tests that pass as they stand', () => expectToPass('setUpSignIn('));

  it('has tests with accounts that pass as they stand', () => expectToPass('createAccounts('));
});
