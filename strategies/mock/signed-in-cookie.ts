import type { RequestListener, Server } from 'node:http';
import { misconfigured } from '../../lib/core/errors.js';
import { checkOptions, flag, integer, must, optional, text } from '../../lib/core/options.js';
import { compact, fieldsOf, isFields } from '../../lib/core/values.js';
import {
  adapterFor,
  checkPassportVersion,
  currentUser,
  requireSession,
  save,
  sessionKeysOf,
  storedLoginOf,
  write,
  type PassportAdapter,
} from '../../lib/hosts/index.js';
import { refuseInProduction } from '../../lib/mock/safety.js';
import { loginRecordOf } from '../../lib/session/login-record.js';
import { localPath } from '../../lib/session/return-path.js';
import { runErrand, type Errand } from './errands.js';
import { withBrowser } from './visits.js';

const OWNER = 'signedInCookie';

/** The options of `signedInCookie`. */
export interface SignedInCookieOptions {
  /** How many seconds ago the user signed in, to test `maxAge` or `lifetime`. Default: 0. */
  age?: number | undefined;
  /** Whether the login had a second factor. It needs `setUpSignIn`. Default: false. */
  secondFactor?: boolean | undefined;
  /** The strategies that `loginOf` will name. It needs `setUpSignIn`. Default: none. */
  methods?: readonly string[] | undefined;
  /** A path under which the session middleware and Passport are mounted. Default: `/`. */
  path?: string | undefined;
  /** Headers that the app needs before it gets to Passport, such as `host`. Default: none. */
  headers?: Record<string, string> | undefined;
}

/**
 * For tests: signs the user in, and gives the value for a `Cookie` header. `app` is an Express app,
 * another request handler or a `node:http` server, and `passport` is the instance that it uses.
 * The login goes through the app's own session middleware and serializers. It does not ask
 * `mayEnter` or for a second factor, and tells `onEvent` nothing. It rejects when `NODE_ENV` is
 * `production`.
 */
export async function signedInCookie(
  app: RequestListener | Server,
  passport: object,
  user: object,
  options: SignedInCookieOptions = {},
): Promise<string> {
  refuseInProduction(OWNER);
  const adapter = checkArguments(app, passport, user);
  const settings = checkOptions<SignedInCookieOptions>(OWNER, options, {
    age: optional(integer(0, 100 * 366 * 24 * 60 * 60)),
    secondFactor: optional(flag),
    methods: optional(textList),
    path: optional(path),
    headers: optional(headersByName),
  });
  // Claim HTTPS, so that an app which trusts its proxy also sets a secure cookie.
  const headers = { 'x-forwarded-proto': 'https', ...settings.headers };

  return withBrowser(app, async (browser) => {
    const send = (own: Record<string, string>): Promise<number> =>
      browser.get(settings.path ?? '/', { ...headers, ...own });
    await runErrand(adapter, send, (errand) => logIn(errand, adapter, user, settings));
    // Check the cookie with a second request, to give a clear error now rather than a 401 later.
    await runErrand(adapter, send, async (errand) => {
      await checkRestored(errand);
      if (settings.age) await backdate(errand, settings.age);
    });
    return browser.cookie();
  });
}

async function logIn(
  { req, setUp }: Errand,
  passport: PassportAdapter,
  user: object,
  { secondFactor, methods }: SignedInCookieOptions,
): Promise<void> {
  requireSession(req);
  if (!setUp && (secondFactor || methods)) {
    throw misconfigured(`${OWNER}: the options "secondFactor" and "methods" need setUpSignIn.`);
  }
  // The login is approved here, so that `mayEnter` and the second factor are skipped.
  const record = compact({
    at: Date.now(),
    methods: [...(methods ?? [])],
    secondFactor: secondFactor || undefined,
  });
  setUp?.addCandidate(req, {
    user,
    evidence: { kind: 'call' },
    approved: {
      strategy: undefined,
      record,
      remember: false,
      needsSession: false,
      isAnnounced: true,
    },
  });
  await passport.logIn(req, user);
}

async function checkRestored({ req, restoreUser }: Errand): Promise<void> {
  if (storedLoginOf(req) === undefined) {
    throw misconfigured(
      `${OWNER}: the app did not keep the session. If its cookie is marked secure, drop that in ` +
        "tests, or add app.set('trust proxy', 'loopback'). If the cookie has a path, give it as " +
        'the option "path".',
    );
  }
  await restoreUser();
  if (currentUser(req)) return;
  throw misconfigured(
    `${OWNER}: the app does not accept this user's login. Store the user first, so that findUser ` +
      'or deserializeUser finds them, and give the user as stored, so that the stamp is the same.',
  );
}

async function backdate({ req }: Errand, age: number): Promise<void> {
  const record = loginRecordOf(req);
  if (record.at === undefined) {
    throw misconfigured(`${OWNER}: the option "age" needs setUpSignIn or userIdSessions.`);
  }
  write(requireSession(req), sessionKeysOf(req).record, { ...record, at: record.at - age * 1000 });
  await save(req);
}

function checkArguments(app: unknown, instance: object, user: unknown): PassportAdapter {
  if (typeof app !== 'function' && typeof fieldsOf(app).closeAllConnections !== 'function') {
    throw misconfigured(
      `${OWNER}: the first argument must be a request handler or a node:http server, such as an ` +
        "Express app, Nest's app.getHttpServer(), Fastify's app.server or Koa's app.callback().",
    );
  }
  const passport = adapterFor(instance);
  if (!passport) throw misconfigured(`${OWNER}: the second argument must be the app's Passport.`);
  checkPassportVersion(OWNER, instance);
  if (!isFields(user) || 'then' in user) {
    throw misconfigured(`${OWNER}: the third argument must be a user, and not an ID or a promise.`);
  }
  return passport;
}

function textList(value: unknown): string[] {
  must(Array.isArray(value), "must be a list, such as ['local']");
  return value.map(text);
}

function path(value: unknown): string {
  const checked = localPath(value);
  must(checked, 'must be a path such as /admin');
  return checked;
}

function headersByName(value: unknown): Record<string, string> {
  must(isFields(value), 'must be an object');
  return Object.fromEntries(
    Object.entries(value).map(([name, it]) => [name.toLowerCase(), text(it)]),
  );
}
