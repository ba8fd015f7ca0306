// Does what the README says to install the package and run a first app, in a fresh clone.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { closingAfterEach, serve, Visitor } from '../support/http.js';
import { nodesOf } from '../support/markdown.js';
import { LONG_MS, newFolder, packed, ROOT, run, start } from './project.js';

describe('the README', function () {
  this.timeout(LONG_MS);
  const closing = closingAfterEach();
  let blocks;
  before(async () => {
    const nodes = await nodesOf(join(ROOT, 'README.md'));
    blocks = nodes.filter(({ type }) => type === 'code').map(({ value }) => value);
  });

  // notes-app.spec.ts runs `npm start` in a fresh clone.
  it('begins with `npm start` and `npm test`', () => {
    expect(blocks[0].replace(/ *#.*/g, '')).to.equal('npm start\nnpm test');
  });

  it('installs with its commands as written, and its app signs in', async () => {
    const [, installing, firstApp, code] = blocks;
    const [addPackages, running] = firstApp.split('\n');
    const [, file] = /^npx tsx (\S+)$/.exec(running);

    const parent = newFolder('readme');
    run(parent, 'git', 'clone', '--quiet', packed().folder, 'clone');
    const script = [installing, addPackages, 'pwd'].join('\n');
    const app = run(join(parent, 'clone'), 'sh', '-ec', script).trim().split('\n').at(-1);
    expect(run(join(parent, 'clone'), 'git', 'status', '--short')).to.equal('');

    // Only the port is changed, since 3000 may be in use.
    const { port, close } = await serve(() => {});
    await close();
    writeFileSync(join(app, file), code.replaceAll('3000', port));
    const { url } = closing(await start(app, ['--import', 'tsx', file]));

    const visitor = new Visitor(url, { accept: 'text/html' });
    const [, link] = /href="(.*?)"/.exec((await visitor.follow('/')).text);
    const { location } = await visitor.get(link);
    const { json } = await visitor.follow(location, { method: 'POST', form: { username: 'ada' } });
    expect(json.id).to.match(/^mock-github:\d+$/);
  });
});
