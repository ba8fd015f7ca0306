import { Client } from 'pg';
import { startPostgres } from '../support/postgres.js';
import { itIsSafe } from './safe-store.js';
import { itSharesSessions } from './sessions.js';
import { twoServers } from './support.js';
import { itSharesTheThrottle, itSurvivesLimiterOutage, LIMITS } from './throttle.js';

describe('two servers on PostgreSQL', () => {
  let postgres;
  before(async function () {
    postgres = await startPostgres(this);
  });
  after(() => postgres?.close());

  const stopped = { begin: () => postgres.stop(), end: () => postgres.start() };

  /** Queries on a locked table get no answer. */
  function locked(table) {
    let client;
    return {
      async begin() {
        client = new Client(postgres.url);
        await client.connect();
        await client.query(`BEGIN; LOCK TABLE "${table}"`);
      },
      end: () => client.end(),
    };
  }

  for (const [name, table] of [
    ['connect-pg-simple', 'session'],
    ['connect-session-sequelize', 'Sessions'],
  ]) {
    describe(`with ${name}`, () => {
      const site = twoServers(() => ({ store: { name, url: postgres.url } }));
      itSharesSessions(site);
      itIsSafe(site, { stopped, silent: locked(table) });
    });
  }

  describe('with RateLimiterPostgres', () => {
    const site = twoServers(() => ({
      limiter: { name: 'RateLimiterPostgres', url: postgres.url, ...LIMITS },
    }));
    itSharesTheThrottle(site);
    itSurvivesLimiterOutage(site, 'is stopped', stopped);
    itSurvivesLimiterOutage(site, 'is silent', locked('throttle'));
  });
});
