import session from 'express-session';
import { startPostgres } from '../../support/postgres.js';
import { startRedis } from '../../support/redis.js';
import { stores } from '../../servers/clients.js';

const METHODS = ['get', 'set', 'touch', 'destroy'];

/**
 * A view of `store` that lists its calls in `calls`, as `set session` or `get ended`. Each call is
 * carried out by `around(name, run)`, which a test replaces to delay it or make it fail.
 */
export function watched(store = new session.MemoryStore()) {
  const view = Object.assign(Object.create(store), { calls: [], around: (_name, run) => run() });
  for (const method of METHODS) {
    view[method] = (id, ...args) => {
      const done = args.pop();
      const kind = /^(?:signin-([a-z]+)|(renewed))-/.exec(id)?.slice(1).join('') ?? 'session';
      const name = `${method} ${kind}`;
      const run = () =>
        new Promise((resolve, reject) => {
          store[method](id, ...args, (error, result) => (error ? reject(error) : resolve(result)));
        });
      view.calls.push(name);
      (async () => view.around(name, run))().then((result) => done(null, result), done);
    };
  }
  view.on = (...args) => store.on(...args);
  return view;
}

/** Holds back the next call of that name. Resolves, once it has come, to a function that runs it. */
export function holdNext(view, wanted) {
  const { around } = view;
  return new Promise((held) => {
    view.around = (name, run) => {
      if (name !== wanted) return around(name, run);
      view.around = around;
      return new Promise((resolve) => held(() => run().then(resolve)));
    };
  });
}

/** Runs `suite(space)` for each real store, which is in `space.store` once the tests start. */
export function describeOnEachStore(title, suite) {
  function describeOn(name, urlOf) {
    describe(`${title}, around ${name}`, () => {
      const space = { name };
      before(async () => {
        Object.assign(space, await stores[name](urlOf()));
        space.store.setMaxListeners(0); // Each test wraps it anew.
      });
      after(() => space.close?.());
      suite(space);
    });
  }
  for (const [title, start, names] of [
    ['on Redis', startRedis, ['connect-redis']],
    ['on PostgreSQL', startPostgres, ['connect-pg-simple', 'connect-session-sequelize']],
  ]) {
    describe(title, () => {
      let server;
      before(async function () {
        server = await start(this);
      });
      after(() => server?.close());
      for (const name of names) describeOn(name, () => server.url);
    });
  }
}
