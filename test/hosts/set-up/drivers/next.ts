// A custom server, on which every handler runs inside a page's `getServerSideProps`.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { storedSessions } from '../../apps/express.js';
import { folderOf, requireFrom } from '../../examples.js';
import { onExpress } from './express.js';

const PAGE = `export default () => null;

export async function getServerSideProps({ req, res }) {
  await res.locals.handle(req, res);
  return { props: {} };
}
`;

export function onNext() {
  const require = requireFrom('next');
  let render;
  const inPage = (handler) => (req, res, next) => {
    res.locals.handle = (...given) => handler(...given, next);
    return render(req, res);
  };
  return {
    ...onExpress(require('express'), () => storedSessions(), inPage),

    async prepare() {
      // Inside the example, so that it finds the example's packages and settings.
      const dir = join(folderOf('next'), 'cache/scenarios');
      mkdirSync(join(dir, 'pages'), { recursive: true });
      writeFileSync(join(dir, 'pages/[...path].js'), PAGE);
      execFileSync(process.execPath, [require.resolve('next/dist/bin/next'), 'build', dir]);
      const pages = require('next')({ dir });
      await pages.prepare();
      render = pages.getRequestHandler();
    },
  };
}
