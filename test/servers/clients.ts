// The stores and limiters, with the settings that docs/deployment.md gives.
import session from 'express-session';
import { RateLimiterPostgres, RateLimiterRedis } from 'rate-limiter-flexible';

const ignore = () => {};

async function redisAt(url) {
  const { createClient } = await import('redis');
  const redis = createClient({ url, disableOfflineQueue: true }).on('error', ignore);
  await redis.connect();

  setInterval(() => {
    if (!redis.isReady) return;
    const silence = setTimeout(() => {
      redis.destroy();
      redis.connect().catch(ignore);
    }, 3000);
    const answered = () => clearTimeout(silence);
    redis.ping().then(answered, answered);
  }, 1000).unref();
  return redis;
}

const TIMEOUTS = { connectionTimeoutMillis: 3000, query_timeout: 3000 };

async function poolAt(connectionString) {
  const { Pool } = await import('pg');
  return new Pool({ connectionString, ...TIMEOUTS }).on('error', ignore);
}

export const stores = {
  async 'connect-redis'(url) {
    const { RedisStore } = await import('connect-redis');
    return new RedisStore({ client: await redisAt(url) });
  },

  async 'connect-pg-simple'(url) {
    const { default: connectPg } = await import('connect-pg-simple');
    const PgStore = connectPg(session);
    const store = new PgStore({ pool: await poolAt(url), createTableIfMissing: true });
    // It makes its table at the first use, and never tries again if that fails.
    await new Promise((resolve, reject) => {
      store.get('', (error) => (error ? reject(error) : resolve()));
    });
    return store;
  },

  async 'connect-session-sequelize'(url) {
    const { Sequelize } = await import('sequelize');
    const { default: connectSequelize } = await import('connect-session-sequelize');
    const SequelizeStore = connectSequelize(session.Store);
    const options = { logging: false, dialectOptions: TIMEOUTS, pool: { acquire: 3000 } };
    const store = new SequelizeStore({ db: new Sequelize(url, options) });
    await store.sync();
    return store;
  },

  async SqliteSessionStore(path) {
    const { SqliteSessionStore } = await import('passport-signin/sqlite');
    return new SqliteSessionStore(path);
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
