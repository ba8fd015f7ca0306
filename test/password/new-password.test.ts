import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { dictionary } from '@zxcvbn-ts/language-common';
import { expect } from 'chai';
import fc from 'fast-check';
import { checkNewPassword, hashPassword } from 'passport-signin';
import { rejectionOf } from './support.js';

const codeOf = async (password, options) => (await checkNewPassword(password, options))?.code;

describe('checkNewPassword', () => {
  it('accepts any characters, and asks for no digit or symbol', async () => {
    for (const password of [
      'plum tree on a hill',
      'qzvrkmwp',
      'пароль мой длинный',
      'a\0b\0cdxyz',
    ]) {
      expect(await checkNewPassword(password)).to.equal(undefined);
    }
  });

  it('wants 8 characters, or minLength, and says how many', async () => {
    expect(await checkNewPassword('qzvrkmw')).to.deep.equal({
      code: 'too_short',
      message: 'Choose a password of at least 8 characters.',
    });
    expect(await codeOf('qzvrkmw', { minLength: 7 })).to.equal(undefined);
    expect((await checkNewPassword('qzvrkmwp', { minLength: 15 })).message).to.include('15');
  });

  it('counts an emoji or an accented letter as one character', async () => {
    expect(await codeOf('🍐🌳🐝🍯🌧🌈🐌')).to.equal('too_short');
    expect(await codeOf('🍐🌳🐝🍯🌧🌈🐌🍄')).to.equal(undefined);
    expect(await codeOf('qzvrkme\u0301')).to.equal('too_short');
  });

  it('takes what is not text for too short', async () => {
    for (const value of [undefined, null, '', 1234567890123, ['plum tree on a hill'], {}]) {
      expect(await codeOf(value, { minLength: 1 })).to.equal('too_short');
    }
  });

  it('calls a password too long exactly when hashPassword refuses it', async () => {
    const ending = fc.array(fc.constantFrom('a', 'é', 'e\u0301', '€', '🍐', '\ud800', '\u0958'));
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 1005, max: 1025 }), ending, async (length, end) => {
        const password = 'x'.repeat(length) + end.join('');
        const refusal = await hashPassword(password, { cost: 4 }).then(
          () => undefined,
          () => 'too_long',
        );
        expect(await codeOf(password)).to.equal(refusal);
      }),
      {
        examples: [
          [1024, []],
          [1025, []],
        ],
      },
    );
    expect(await codeOf('x'.repeat(10_000_000))).to.equal('too_long');
  });

  it('refuses passwords from all over the list, in any letter case', async () => {
    const listed = dictionary['passwords-common'];
    expect(listed).to.have.length.above(40_000);
    const passed = [];
    for (const password of listed.filter((it, rank) => it.length >= 8 && rank % 20 === 0)) {
      if ((await codeOf(password.toUpperCase())) !== 'too_common') passed.push(password);
    }
    expect(passed).to.deep.equal([]);
    expect(await codeOf(' Ｐassword ')).to.equal('too_common');
  });

  it('refuses the repeats and runs that the list leaves out', async () => {
    const patterns = ['00000000', 'aaaaaaaa', '12121212', '12341234', '987654321', 'ABCDEFGH'];
    for (const password of [...patterns, ' '.repeat(8)]) {
      expect(await codeOf(password), password).to.equal('too_common');
    }
  });

  it('refuses a word of the context in any case, but only as the whole password', async () => {
    const context = ['Plumtree Notes', undefined, { from: 'a form' }, 'Weißdorn'];
    expect(await codeOf('pLUMTREE nOTES', { context })).to.equal('too_common');
    expect(await codeOf('WEISSDORN', { context })).to.equal('too_common');
    expect(await codeOf('my plumtree notes', { context })).to.equal(undefined);
    expect(await codeOf('my password is long')).to.equal(undefined);
  });

  it('names an option that is wrong', async () => {
    for (const options of [
      { minLength: 0 },
      { minLength: '8' },
      { context: 'Notes' },
      { min: 8 },
    ]) {
      const error = await rejectionOf(checkNewPassword('plum tree on a hill', options));
      expect(error.code).to.equal('misconfigured');
      expect(error.message).to.include(`"${Object.keys(options)[0]}"`);
    }
  });

  it('loads the list at its first use, and not when the package is imported', async () => {
    const script = `
      import { createRequire } from 'node:module';
      import { checkNewPassword } from './index.ts';
      const { cache } = createRequire(import.meta.url);
      const isLoaded = () => Object.keys(cache).some((path) => path.includes('@zxcvbn-ts'));
      const before = isLoaded();
      await checkNewPassword('plum tree on a hill');
      console.log(JSON.stringify([before, isLoaded()]));`;
    const args = ['--import=tsx', '--input-type=module', '--eval', script];
    const cwd = new URL('../..', import.meta.url);
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd });
    expect(JSON.parse(stdout)).to.deep.equal([false, true]);
  });
});
