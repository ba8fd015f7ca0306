// The stores and limiters, with the settings that docs/stores.md and docs/deployment.md give.
import session from 'express-session';
import { RateLimiterPostgres, RateLimiterRedis } from 'rate-limiter-flexible';

const ignore = () => {};

async function redisAt(url) {
  const { createClient } = await import('redis');
  const options = { url, disableOfflineQueue: true, commandsQueueMaxLength: 10_000 };
  return createClient(options).on('error', ignore).connect();
}

const TIMEOUTS = { connectionTimeoutMillis: 3000, query_timeout: 3000 };

async function poolAt(connectionString) {
  const { Pool } = await import('pg');
  return new Pool({ connectionString, ...TIMEOUTS }).on('error', ignore);
}

/** Each gives `{ store, close }`. */
export const stores = {
  async 'connect-redis'(url) {
    const { RedisStore } = await import('connect-redis');
    const client = await redisAt(url);
    return { store: new RedisStore({ client }), close: () => client.destroy() };
  },

  async 'connect-pg-simple'(url) {
    const { default: connectPg } = await import('connect-pg-simple');
    const PgStore = connectPg(session);
    const pool = await poolAt(url);
    const store = new PgStore({ pool, createTableIfMissing: true });
    // It makes its table at the first use, and never tries again if that fails.
    await new Promise((resolve, reject) => {
      store.get('', (error) => (error ? reject(error) : resolve()));
    });
    return { store, close: () => store.close().then(() => pool.end()) };
  },

  async 'connect-session-sequelize'(url) {
    const { Sequelize } = await import('sequelize');
    const { default: connectSequelize } = await import('connect-session-sequelize');
    const SequelizeStore = connectSequelize(session.Store);
    const options = { logging: false, dialectOptions: TIMEOUTS, pool: { acquire: 3000 } };
    const db = new Sequelize(url, options);
    const store = new SequelizeStore({ db });
    await store.sync();
    return { store, close: () => db.close() };
  },

  async SqliteSessionStore(path) {
    const { SqliteSessionStore } = await import('passport-signin/sqlite');
    const store = new SqliteSessionStore(path);
    return { store, close: () => store.close() };
  },
};

export const limiters = {
  async RateLimiterRedis(url) {
    const storeClient = await redisAt(url);
    const shared = { storeClient, useRedisPackage: true, rejectIfRedisNotReady: true };
    return (limits) => new RateLimiterRedis({ ...shared, ...limits });
  },

  async RateLimiterPostgres(url) {
    const shared = { storeClient: await poolAt(url), tableName: 'throttle' };
    return (limits) =>
      new Promise((resolve, reject) => {
        const ready = (error) => (error ? reject(error) : resolve(limiter));
        const limiter = new RateLimiterPostgres({ ...shared, ...limits }, ready);
      });
  },
};
