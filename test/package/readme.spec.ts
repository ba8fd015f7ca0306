// Does what the README's first screen says, in an empty folder.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { closingAfterEach, serve, Visitor } from '../support/http.js';
import { nodesOf } from '../support/markdown.js';
import { install, LONG_MS, newFolder, packed, ROOT, start } from './project.js';

describe("the README's first screen", function () {
  this.timeout(LONG_MS);
  const closing = closingAfterEach();

  it('installs, runs as pasted, and signs in', async () => {
    const blocks = (await nodesOf(join(ROOT, 'README.md'))).filter(({ type }) => type === 'code');
    const [installing, running] = blocks[0].value.split('\n');
    const packages = /^npm install (.+)$/.exec(installing)[1].split(' ');
    const [, file] = /^npx tsx (\S+)$/.exec(running);

    const app = newFolder('readme');
    install(app, ...packages.map((it) => (it === 'passport-signin' ? packed().tarball : it)));
    // Only the port is changed, since 3000 may be in use.
    const { port, close } = await serve(() => {});
    await close();
    writeFileSync(join(app, file), blocks[1].value.replaceAll('3000', port));
    const { url } = closing(await start(app, ['--import', 'tsx', file]));

    const visitor = new Visitor(url, { accept: 'text/html' });
    const [, link] = /href="(.*?)"/.exec((await visitor.follow('/')).text);
    const { location } = await visitor.get(link);
    const { json } = await visitor.follow(location, { method: 'POST', form: { username: 'ada' } });
    expect(json.id).to.match(/^mock-github:\d+$/);
  });
});
