import connectSequelize from 'connect-session-sequelize';
import cookieSession from 'cookie-session';
import express from 'express';
import session from 'express-session';
import express4 from 'express4';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { Sequelize } from 'sequelize';
import { startPostgres } from '../support/postgres.js';
import { expressApp, storedSessions } from './apps/express.js';
import { fastifyApp } from './apps/fastify.js';
import { koaApp } from './apps/koa.js';
import { nestApp } from './apps/nest.js';
import { SECRET, startSite } from './apps/site.js';
import { requireFrom } from './examples.js';
import { accountScenarios, signInScenarios } from './scenarios.js';

function host(title, mount, { hasStore = true, outageStatus = 502, setUp } = {}) {
  describe(title, () => {
    let site;
    const open = [];
    const keep = (thing) => open[open.push(thing) - 1];
    before(async function () {
      this.timeout(120_000);
      const resource = await setUp?.(this, keep);
      site = keep(await startSite((parts) => mount(parts, resource)));
    });
    after(async () => {
      for (const thing of open.reverse()) await thing.close();
    });
    signInScenarios(() => site, { hasStore });
    accountScenarios(() => site, { outageStatus });
  });
}

// Nest answers 500 to every error that is not one of its own exceptions.
const onNest = { outageStatus: 500 };
const inCookie = { hasStore: false };
const inSqlite = { setUp: (_hook, keep) => keep(new SqliteSessionStore(':memory:')) };
const inPostgres = {
  async setUp(hook, keep) {
    const { url } = keep(await startPostgres(hook));
    const db = keep(new Sequelize(url, { logging: false }));
    const store = new (connectSequelize(session.Store))({ db, checkExpirationInterval: 0 });
    await db.sync();
    return store;
  },
};
const express5With = (site, store) => expressApp(site, express, storedSessions(store));

host('Express 4', (site) => expressApp(site, express4));
host('Express 5 on SQLite', express5With, inSqlite);
host('Express 5 on PostgreSQL', express5With, inPostgres);
host(
  'Express 5 with cookie-session',
  (site) => expressApp(site, express, cookieSession({ secret: SECRET })),
  inCookie,
);
host('Nest', (site) => nestApp(site), onNest);
host(
  'Nest with PassportModule.register({ session: true })',
  (site) => nestApp(site, { session: true }),
  onNest,
);
host('Fastify with @fastify/session', (site) =>
  fastifyApp(site, new (requireFrom('fastify')('@fastify/session').MemoryStore)()),
);
host('Fastify with @fastify/session on SQLite', fastifyApp, inSqlite);
host('Fastify with @fastify/secure-session', (site) => fastifyApp(site), inCookie);
host('Koa with a store', (site) => koaApp(site, { hasStore: true }));
host('Koa with the session in a cookie', (site) => koaApp(site, inCookie), inCookie);
