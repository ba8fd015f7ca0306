import { startPostgres } from '../../support/postgres.js';
import { startRedis } from '../../support/redis.js';
import { stores } from '../../servers/clients.js';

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
