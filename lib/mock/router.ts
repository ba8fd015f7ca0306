import { unescape } from 'node:querystring';
import { authorize } from './authorization.js';
import type { Dialect, Route } from './dialect.js';
import { isForBrowsers, type Failures } from './failures.js';
import { json, type Call, type Outcome } from './http.js';
import { noticePage } from './pages.js';
import { Refusal } from './refusal.js';
import { exchange } from './token.js';
import type { Users } from './users.js';

/** Serves each provider under a path with its name, such as `/github`. */
export function routerFor(
  dialects: Record<string, Dialect>,
  users: Users,
  failures: Failures,
): (call: Call) => Promise<Outcome> {
  const table = Object.entries(dialects).flatMap(([name, dialect]) =>
    routesOf(dialect, users).map((route) => ({ dialect, route, pattern: patternOf(name, route) })),
  );

  return async (call) => {
    for (const { dialect, route, pattern } of table) {
      const parts = pattern.exec(`${call.method} ${call.path}`)?.slice(1);
      if (!parts) continue;
      try {
        const decoded = parts.map((part) => unescape(part));
        return failures.take(dialect, route, call) ?? (await route.answer(call, decoded));
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        if (!isForBrowsers(route.endpoint)) return dialect.refused(error, call);
        return noticePage(400, dialect.title, `${error.fields().error}: ${error.message}`);
      }
    }
    return json(404, { message: 'Not Found' });
  };
}

function routesOf(dialect: Dialect, users: Users): Route[] {
  const signIn = ['GET', 'POST'].map((method): Route => ({
    at: `${method} ${dialect.authorization.path}`,
    endpoint: 'authorization',
    answer: (call) => authorize(dialect, users, call),
  }));
  const token: Route = {
    at: `POST ${dialect.token.path}`,
    endpoint: 'token',
    answer: (call) => exchange(dialect, call),
  };
  return [...signIn, token, ...dialect.routes];
}

function patternOf(name: string, { at }: Route): RegExp {
  const source = at.replace(' ', ` /${name}`).replaceAll('.', '\\.').replace(/:\w+/g, '([^/]+)');
  return new RegExp(`^${source}$`);
}
