import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { LONG_MS, packed, run } from './project.js';

const PUBLISHED =
  /^(dist\/(.+\.(m?js|d\.m?ts)|package\.json)|docs\/.+\.(md|png|svg)|(README|SECURITY)\.md|LICENSE|package\.json)$/;
const TEST = /(^|\/)(test|fixtures|examples)\/|\.(test|spec)\./;
const SECRET = /PRIVATE KEY-----\s*[\w+/]{40}|\b(gh[opsur]_|npm_|glpat-|GOCSPX-)[\w-]{20}/;

describe('the tarball', function () {
  this.timeout(LONG_MS);
  const tool = (name, ...args) =>
    run(packed().folder, join(import.meta.dirname, 'node_modules/.bin', name), ...args);

  it('holds the build and the manual, and nothing else', () => {
    const { files } = packed();
    expect(files).to.include.members(['dist/index.js', 'README.md', 'LICENSE']);
    expect(files.filter((path) => !PUBLISHED.test(path) || TEST.test(path))).to.deep.equal([]);
  });

  it('holds no private key or token', () => {
    const { folder, files } = packed();
    const hasSecret = (path) => SECRET.test(readFileSync(join(folder, path), 'utf8'));
    expect(files.filter(hasSecret)).to.deep.equal([]);
  });

  it('passes publint', () => {
    tool('publint', 'run', packed().tarball, '--strict');
  });

  it('has types that every kind of module resolution finds', () => {
    tool('attw', packed().tarball);
  });
});
