// koa-session, which keeps a session's data and its cookie's lifetime when it regenerates.
import type { ServerResponse } from 'node:http';
import { toError } from '../../core/errors.js';
import { defineHidden, fieldsOf, isFields, textOf, type Fields } from '../../core/values.js';
import { contextOf } from '../frameworks/koa.js';
import type { SignInRequest } from '../frameworks/request.js';
import { toCallback } from '../passports/passport.js';
import { expressSession } from './express-session.js';
import type { Callback, SessionLayer, Store } from './layer.js';

type KoaStore = Record<'get' | 'set' | 'destroy', (...args: unknown[]) => unknown>;

interface KoaOptions extends Fields {
  store?: KoaStore;
  ContextStore?: new (ctx: unknown) => KoaStore;
}

/** koa-session's private object for one request, which writes to the store and sets the cookie. */
interface ContextSession {
  store: KoaStore;
  externalKey: string;
  save(): Promise<unknown>;
  remove(): Promise<unknown>;
}

export const koaSession: SessionLayer = {
  ...expressSession,
  owns: (session) => typeof session.manuallyCommit === 'function',
  // The session's own `externalKey` is not updated when it regenerates.
  idOf: (req, session) => textOf(contextSessionOf(req)?.externalKey ?? session.externalKey),
  storeOf: (req) => storeIn(contextOf(req)),
  lifetimeOf: (_req, session) => session.maxAge,
  setLifetime(_req, session, lifetime) {
    // Assigning it forces a write, which would send the cookie with every response.
    if (session.maxAge !== lifetime) session.maxAge = lifetime;
  },

  ruleWrites(req, _session, rule) {
    const writer = contextSessionOf(req);
    if (!writer) return false;
    const { store } = writer;
    writer.store = {
      get: (...args) => store.get(...args),
      destroy: (...args) => store.destroy(...args),
      set(id, row, ms, options) {
        const { _expire, _maxAge, _session, ...data } = fieldsOf(row);
        const endsAt = rule(id as string, data);
        if (endsAt === false) return undefined;
        // The row keeps its own `_maxAge`, from which the next save takes the full lifetime.
        const isSooner = endsAt !== undefined && !(endsAt - Date.now() >= Number(ms));
        return store.set(id, row, isSooner ? endsAt - Date.now() : ms, options);
      },
    };
    return true;
  },

  withholdCookie(req) {
    const ctx = contextOf(req);
    const writer = contextSessionOf(req)!;
    writer.save = () => Promise.resolve();
    writer.remove = async () => await writer.store.destroy(writer.externalKey, { ctx });
    // koa-session sets its cookie at each save, so this request may have set it already.
    const key = String(fieldsOf(fieldsOf(ctx).sessionOptions).key);
    const res = fieldsOf(ctx).res as ServerResponse;
    if (res.headersSent) return;
    const lines = [res.getHeader('Set-Cookie') ?? []].flat().map(String);
    const isOthers = (line: string): boolean => ![key, `${key}.sig`].includes(line.split('=')[0]!);
    res.setHeader('Set-Cookie', lines.filter(isOthers));
  },
};

function contextSessionOf(req: SignInRequest): ContextSession | undefined {
  const ctx = contextOf(req);
  const { sessionOptions } = fieldsOf(ctx);
  const isIt = ({ opts, store, save, remove }: Fields): boolean =>
    opts === sessionOptions && Boolean(store && save && remove);
  return Object.getOwnPropertySymbols(ctx)
    .map((key) => fieldsOf(Reflect.get(ctx, key)))
    .find(isIt) as ContextSession | undefined;
}

/** Adapts a koa-session store, which returns promises and takes a row's lifetime as an argument. */
function storeIn(ctx: SignInRequest): Store | undefined {
  const opts: KoaOptions = fieldsOf(fieldsOf(ctx).sessionOptions);
  const store = opts.ContextStore ? new opts.ContextStore(ctx) : opts.store;
  if (!store) return undefined;
  const answer = (call: () => unknown, done: Callback): void =>
    void Promise.resolve()
      .then(call)
      .then(
        (result) => done(null, result),
        (thrown) => done(toError(thrown)),
      );
  return {
    get: (id, done) => answer(() => store.get(id, opts.maxAge, { ctx, rolling: false }), done),
    set(id, data, done) {
      const ms = Number(fieldsOf(data.cookie).maxAge);
      // With unsigned IDs, a visitor could load this row as their session. So it looks expired.
      const isReachable = opts.signed === false || Boolean(opts.externalKey);
      const row = { ...data, _expire: isReachable ? 1 : Date.now() + ms, _maxAge: ms };
      answer(() => store.set(id, row, ms, { ctx, changed: true, rolling: false }), done);
    },
  };
}

/**
 * koa-session forgets `maxAge: 'session'` at its first write in a request, and a login makes two.
 * The cookie of someone who did not ask to be remembered would then outlast their browser.
 */
export function keepEndingWithBrowser(ctx: SignInRequest): void {
  const { session } = ctx;
  if (!isFields(session) || !('manuallyCommit' in session)) return;
  if (typeof session.commit !== 'function' || Object.hasOwn(session, 'commit')) return;
  const commit = session.commit.bind(session) as (how?: Fields) => Promise<void>;
  const options = fieldsOf(fieldsOf(ctx).sessionOptions);
  defineHidden(session, 'commit', (...args: unknown[]) => {
    const done = args.find((it) => typeof it === 'function') as Callback | undefined;
    const { maxAge } = options;
    const work = commit(args.find(isFields)).finally(() => (options.maxAge ??= maxAge));
    return done ? toCallback(work, done) : work;
  });
}
