import { startRedis } from '../support/redis.js';
import { itIsSafe } from './safe-store.js';
import { itSharesSessions } from './sessions.js';
import { twoServers } from './support.js';
import { itSharesTheThrottle, itSurvivesLimiterOutage, LIMITS } from './throttle.js';

describe('two servers on Redis', () => {
  let redis;
  before(async function () {
    redis = await startRedis(this);
  });
  after(() => redis?.close());

  const stopped = { begin: () => redis.stop(), end: () => redis.start() };
  const silent = { begin: () => redis.hang(), end: () => redis.resume() };

  describe('with connect-redis', () => {
    const site = twoServers(() => ({ store: { name: 'connect-redis', url: redis.url } }));
    itSharesSessions(site);
    itIsSafe(site, { stopped, silent });
  });

  describe('with RateLimiterRedis', () => {
    const site = twoServers(() => ({
      limiter: { name: 'RateLimiterRedis', url: redis.url, ...LIMITS },
    }));
    itSharesTheThrottle(site);
    itSurvivesLimiterOutage(site, 'is stopped', stopped);
    itSurvivesLimiterOutage(site, 'is silent', silent);
  });
});
