import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { brokenLinksIn, pagesIn } from '../support/markdown.js';
import { LONG_MS, newFolder, packed, ROOT, run } from './project.js';

const PUBLISHED =
  /^(dist\/(.+\.(m?js|d\.m?ts)|package\.json)|docs\/.+\.(md|png|svg)|(README|SECURITY)\.md|LICENSE|(package|openapi)\.json)$/;
const TEST = /(^|\/)(test|fixtures|examples)\/|\.(test|spec)\./;
const SECRET = /PRIVATE KEY-----\s*[\w+/]{40}|\b(gh[opsur]_|npm_|glpat-|GOCSPX-)[\w-]{20}/;
const REQUIRED = /\brequire\("((?:@[\w-]+\/)?[\w-]+)[/"]/g;

const isPublished = (path) => PUBLISHED.test(path);
const read = (...path) => readFileSync(join(...path), 'utf8');

describe('the tarball', function () {
  this.timeout(LONG_MS);
  const tool = (name, ...args) =>
    run(packed().folder, join(import.meta.dirname, 'node_modules/.bin', name), ...args);

  it('holds the build and the manual, and nothing else', () => {
    const { files } = packed();
    expect(files).to.include.members(['dist/index.js', 'openapi.json', 'README.md', 'LICENSE']);
    expect(files.filter((path) => !isPublished(path) || TEST.test(path))).to.deep.equal([]);
  });

  it('holds no private key or token', () => {
    const { folder, files } = packed();
    const hasSecret = (path) => SECRET.test(read(folder, path));
    expect(files.filter(hasSecret)).to.deep.equal([]);
  });

  it('has a manual with no dead link or missing picture', async () => {
    const folder = newFolder('unpacked');
    run(folder, 'tar', '-xzf', packed().tarball, '--strip-components=1');
    expect(pagesIn(folder)).to.have.members(pagesIn(packed().folder).filter(isPublished));
    for (const page of pagesIn(folder)) {
      expect(await brokenLinksIn(folder, page)).to.deep.equal([]);
      const pictures = [...read(folder, page).matchAll(/<img src="([^":]+)"/g)].map(([, it]) => it);
      expect(pictures.filter((it) => !existsSync(join(folder, dirname(page), it)))).to.eql([]);
    }
  });

  it("is made without rewriting the checkout's files, even for a moment", () => {
    const { folder, packedAt } = packed();
    const tracked = run(folder, 'git', 'ls-files', '-z').split('\0').filter(Boolean);
    expect(tracked.filter((path) => statSync(join(folder, path)).mtimeMs > packedAt)).to.eql([]);
  });

  it('depends on exactly the version of jose that it contains, so that audits see it', () => {
    const { folder } = packed();
    const [, bundled] = /\/\*! jose (\S+),/.exec(read(folder, 'dist/jose.js'));
    expect(JSON.parse(read(folder, 'package.json')).dependencies.jose).to.equal(bundled);
  });

  it("carries jose's licence with its code", () => {
    const licence = read(ROOT, 'node_modules/jose/LICENSE.md');
    expect(read(packed().folder, 'dist/jose.js')).to.include(licence);
  });

  it('loads every dependency but jose, and no package that it does not declare', () => {
    const { folder, files } = packed();
    const { dependencies, peerDependencies } = JSON.parse(read(folder, 'package.json'));
    const loaded = files
      .filter((path) => /^dist\/.*\.js$/.test(path))
      .flatMap((path) => [...read(folder, path).matchAll(REQUIRED)].map(([, name]) => name))
      .filter((name) => !(name in peerDependencies));
    expect([...new Set(loaded), 'jose']).to.have.members(Object.keys(dependencies));
  });

  it('passes publint', () => {
    tool('publint', 'run', packed().tarball, '--strict');
  });

  it('has types that every kind of module resolution finds', () => {
    tool('attw', packed().tarball);
  });
});
