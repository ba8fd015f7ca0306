import session from 'express-session';

const METHODS = ['get', 'set', 'touch', 'destroy'];

/**
 * A view of `store` that lists its calls in `calls`, as `set session` or `get ended`. Each call is
 * carried out by `around(name, run, id)`, which a test replaces to delay it or make it fail.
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
      (async () => view.around(name, run, id))().then((result) => done(null, result), done);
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
