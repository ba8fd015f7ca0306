// Does what the README says to install the package and run its two apps, in a fresh clone.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { format, resolveConfig } from 'prettier';
import { browserAt, submit, walkThroughPassword, walkThroughProvider } from '../manual/walk.js';
import { closingAfterEach, serve } from '../support/http.js';
import { nodesOf } from '../support/markdown.js';
import { LONG_MS, newFolder, packed, ROOT, run, start } from './project.js';

const README = join(ROOT, 'README.md');
const nodes = await nodesOf(README);
const valuesOf = (type) => nodes.filter((it) => it.type === type).map(({ value }) => value);
const [first, installing, withAccounts, withStrategies] = valuesOf('code');

describe('the README', function () {
  this.timeout(LONG_MS);
  const closing = closingAfterEach();

  // notes-app.spec.ts runs `npm start` in a fresh clone.
  it('begins with `npm start` and `npm test`', () => {
    expect(first.replace(/ *#.*/g, '')).to.equal('npm start\nnpm test');
  });

  it('has a whole app of at most 35 lines after Prettier', async () => {
    const options = { ...(await resolveConfig(README)), parser: 'typescript' };
    const lines = (await format(withAccounts, options)).trimEnd().split('\n');
    expect(lines).to.have.length.at.most(35);
  });

  describe('installed with its commands as written', () => {
    let clone, folder;
    before(() => {
      const parent = newFolder('readme');
      run(parent, 'git', 'clone', '--quiet', packed().folder, 'clone');
      clone = join(parent, 'clone');
      folder = run(clone, 'sh', '-ec', `${installing}\npwd`).trim().split('\n').at(-1);
    });

    /** Only the port is changed, since 3000 may be in use. */
    async function pasted(code) {
      const command = valuesOf('inlineCode').find((it) => it.startsWith('npx tsx '));
      const file = command.split(' ').at(-1);
      const { port, close } = await serve(() => {});
      await close();
      writeFileSync(join(folder, file), code.replaceAll('3000', port));
      return closing(await start(folder, ['--import', 'tsx', file]));
    }

    it('leaves the clone as it was', () => {
      expect(run(clone, 'git', 'status', '--short')).to.equal('');
    });

    it('runs the whole app, with sign-up, a second factor, a reset and GitLab', async () => {
      const app = await pasted(withAccounts);
      await walkThroughPassword(app);
      await walkThroughProvider(app, 'gitlab');
    });

    it('runs the app with the strategies alone', async () => {
      const visitor = browserAt((await pasted(withStrategies)).url);
      const [, link] = /href="(.*?)"/.exec((await visitor.follow('/')).text);
      const { location } = await visitor.get(link);
      const { json } = await submit(visitor, location, { username: 'ada' });
      expect(json.id).to.match(/^mock-github:\d+$/);
    });
  });
});
