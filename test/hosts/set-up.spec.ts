// One set of scenarios for `setUpSignIn`, on every host and session layer.
import cookieSession from 'cookie-session';
import express from 'express';
import express4 from 'express4';
import { Passport } from 'passport';
import { isolate } from 'passport-signin';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { storedSessions } from './apps/express.js';
import { SECRET } from './apps/site.js';
import { requireFrom } from './examples.js';
import {
  failureScenarios,
  foreignScenarios,
  loginScenarios,
  sessionlessScenarios,
} from './set-up/basics.js';
import { changingLoginScenarios } from './set-up/changing-logins.js';
import { onExpress } from './set-up/drivers/express.js';
import { onFastify } from './set-up/drivers/fastify.js';
import { onKoa } from './set-up/drivers/koa.js';
import { onNest, onNestWithFastify } from './set-up/drivers/nest.js';
import { onNext } from './set-up/drivers/next.js';
import { factorScenarios } from './set-up/factors.js';
import { gateScenarios } from './set-up/gate.js';
import { providerLogoutScenarios } from './set-up/provider-logout.js';
import { testCookieScenarios } from './set-up/test-cookie.js';

const inMemory = () => storedSessions();
const inSqlite = (closing) => closing(new SqliteSessionStore(':memory:'));
const inCookie = { hasStore: false };
// Nest's guard always gives Passport a callback, so Passport's own answers do not apply.
const inNest = { alwaysHasCallback: true };

const HOSTS = {
  'Express 4': onExpress(express4, inMemory),
  'Express 5 on SQLite': onExpress(express, (closing) => storedSessions(inSqlite(closing))),
  'Express 5 with cookie-session': {
    ...onExpress(express, () => cookieSession({ secret: SECRET })),
    ...inCookie,
  },
  'an isolated Passport': {
    ...onExpress(express, inMemory),
    newPassport: () => isolate(new Passport(), 'admin'),
    isIsolated: true,
  },
  'Nest on Express': { ...onNest(), ...inNest },
  'Nest on Fastify': { ...onNestWithFastify(), ...inNest },
  'Fastify with @fastify/session': onFastify(
    () => new (requireFrom('fastify')('@fastify/session').MemoryStore)(),
  ),
  'Fastify with @fastify/session on SQLite': onFastify(inSqlite),
  'Fastify with @fastify/secure-session': { ...onFastify(), ...inCookie },
  'Koa with a store': onKoa({ hasStore: true }),
  'Koa with the session in a cookie': { ...onKoa(inCookie), ...inCookie },
  // Last, because Next.js changes globals of the process.
  'Next.js': onNext(),
};

const SCENARIOS = {
  logins: loginScenarios,
  failures: failureScenarios,
  "other packages' strategies": foreignScenarios,
  'without a session': sessionlessScenarios,
  'the gate': gateScenarios,
  'codes and passkeys': factorScenarios,
  'trust, impersonation and renewal': changingLoginScenarios,
  'back-channel logout': providerLogoutScenarios,
  signedInCookie: testCookieScenarios,
};

for (const [name, host] of Object.entries(HOSTS)) {
  describe(`setUpSignIn on ${name}:`, () => {
    before(function () {
      this.timeout(180_000);
      return host.prepare?.();
    });
    for (const [topic, scenarios] of Object.entries(SCENARIOS)) {
      describe(topic, () => scenarios({ hasStore: true, ...host }));
    }
  });
}
