// Serves the stylesheet and the script. They are strings, so that they survive an app's bundler.
import { digestOf } from '../../../core/crypto.js';
import { queryOf } from '../../../hosts/index.js';
import { get, type Route, type Visit } from '../../http/visit.js';
import { pathOf } from '../page.js';
import { JS } from './script.js';
import { CSS } from './stylesheet.js';

interface Asset {
  path: string;
  type: string;
  body: string;
  version: string;
}

const asset = (path: string, type: string, body: string): Asset => ({
  ...{ path, type, body },
  version: digestOf(body).slice(0, 12),
});

export const STYLESHEET = asset('/assets/signin.css', 'text/css', CSS);
export const SCRIPT = asset('/assets/signin.js', 'text/javascript', JS);

export function assetPathOf(visit: Visit, { path, version }: Asset): string {
  return pathOf(visit, path, { v: version });
}

export function assetRoutes(): Route[] {
  return [STYLESHEET, SCRIPT].map(({ path, type, body, version }) =>
    get(path, ({ req }) => {
      const lifetime = queryOf(req).v === version ? 'max-age=31536000, immutable' : 'max-age=300';
      const headers = {
        'Content-Type': `${type}; charset=utf-8`,
        // The session middleware may add a cookie, which no shared cache must keep.
        'Cache-Control': `private, ${lifetime}`,
        'X-Content-Type-Options': 'nosniff',
      };
      return Promise.resolve({ answer: { status: 200, headers, body } });
    }),
  );
}
