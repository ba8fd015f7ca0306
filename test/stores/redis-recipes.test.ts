import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { RedisStore } from 'connect-redis';
import { safeStore } from 'passport-signin';
import { createClient } from 'redis';
import { openRedis } from '../../examples/notes/sessions.js';
import { closingAfterEach } from '../support/http.js';
import { nodesOf } from '../support/markdown.js';
import { startRedis } from '../support/redis.js';
import { startTcpProxy } from '../support/tcp-proxy.js';
import { call, sessionFor } from './support.js';

/** Runs the block in docs/stores.md, with timers that end when the test does. */
async function openFromManual(url) {
  const nodes = await nodesOf(join(import.meta.dirname, '../../docs/stores.md'));
  const { value } = nodes.find((it) => it.type === 'code' && it.value.includes('createClient'));
  let isClosed = false;
  const names = {
    ...{ RedisStore, safeStore, createClient, sleep, env: { REDIS_URL: url } },
    setTimeout: (work, ms) => setTimeout(() => isClosed || work(), ms),
  };
  const code = `return (async () => { ${value.replace(/^import .*/gm, '')}\nreturn { redis, store }; })()`;
  const { redis, store } = await new Function(...Object.keys(names), code)(...Object.values(names));
  return { store, close: () => ((isClosed = true), redis.isOpen && redis.destroy()) };
}

describe('a Redis connection that dies without closing', function () {
  this.timeout(60_000);
  const closing = closingAfterEach();
  const { error } = console;
  let redis;
  before(async function () {
    redis = await startRedis(this);
    console.error = () => {};
  });
  after(() => ((console.error = error), redis?.close()));

  for (const [name, open] of Object.entries({ 'the manual': openFromManual, Notes: openRedis })) {
    it(`is replaced in ${name}, under traffic, and even if the next one hangs too`, async () => {
      const proxy = closing(await startTcpProxy(redis.url));
      const { store } = closing(await open(proxy.url));
      await call(store, 'set', name, sessionFor(1));

      proxy.cut();
      void proxy.nextConnection().then(proxy.mend);
      let found;
      for (let tries = 0; !found && tries < 400; tries++) {
        store.get(name, (_error, session) => (found ??= session));
        await sleep(100);
      }
      expect(found?.passport).to.eql({ user: 1 });
    });
  }
});
