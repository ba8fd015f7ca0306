// Applies a `WriteRule` to a store in express-session's form, which @fastify/session uses too.
import { withEarlyEnd } from '../../core/early-end.js';
import { fieldsOf, type Fields } from '../../core/values.js';
import type { Callback, Store, WriteRule } from './layer.js';

/** The store, for one request. Rows that are not that request's session are written as usual. */
export function storeWithRule(
  store: Store,
  rule: WriteRule,
  isOwn: (data: Fields) => boolean,
): Store {
  const set = (id: string, data: Fields, done?: Callback): unknown => {
    const endsAt = isOwn(data) ? rule(id, data) : undefined;
    if (endsAt === false) return done?.();
    return store.set(id, endsAt === undefined ? data : endingBy(endsAt, data), done!);
  };
  return new Proxy(store, {
    get(_store, name) {
      if (name === 'set') return set;
      const member: unknown = Reflect.get(store, name);
      // A store with private fields must be the `this` of its methods.
      const isMethod = typeof member === 'function' && name !== 'constructor';
      return isMethod ? (member.bind(store) as unknown) : member;
    },
  });
}

/** A copy of the session for the store alone, so that the browser's cookie keeps its lifetime. */
function endingBy(time: number, session: Fields): Fields {
  const cookie = fieldsOf(JSON.parse(JSON.stringify(fieldsOf(session.cookie))));
  const { originalMaxAge: lifetime, expires } = cookie;
  const canShorten = typeof lifetime === 'number' ? time < Date.now() + lifetime : !expires;
  if (!canShorten) return session;
  return Object.create(Object.getPrototypeOf(session) as object, {
    ...Object.getOwnPropertyDescriptors(session),
    cookie: { value: withEarlyEnd(cookie, time), enumerable: true, writable: true },
  }) as Fields;
}
