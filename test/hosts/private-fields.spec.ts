// Copies of the packages in which a private field has another name, as it may in a later version.
import { cpSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { isolate, setUpSignIn } from 'passport-signin';
import { closingAfterEach } from '../support/http.js';
import { logIn } from '../support/set-up-app.js';
import { folderOf } from './examples.js';
import { appOpener } from './set-up/app.js';
import { onFastify } from './set-up/drivers/fastify.js';
import { onKoa } from './set-up/drivers/koa.js';

describe('a private field that a package has renamed', () => {
  const closing = closingAfterEach();
  const host = {};
  const openOnHost = appOpener(host);
  const open = (driver) => (Object.assign(host, driver), openOnHost());

  /** Loads a copy of one of an example's packages, with `from` replaced in all its code. */
  function copyOf(example, name, from, to = 'renamed') {
    const folder = mkdtempSync(join(tmpdir(), 'renamed-'));
    closing({ close: () => rmSync(folder, { recursive: true }) });
    const [installed, copy] = [join(folderOf(example), 'node_modules'), join(folder, 'copy')];
    const filter = (path) =>
      !/^\/(test|docs|types)$/.test(path.slice(join(installed, name).length));
    cpSync(join(installed, name), copy, { recursive: true, filter });
    symlinkSync(installed, join(folder, 'node_modules'), 'junction');
    for (const file of readdirSync(copy, { recursive: true })) {
      if (!file.endsWith('.js')) continue;
      const code = readFileSync(join(copy, file), 'utf8');
      writeFileSync(join(copy, file), code.replaceAll(new RegExp(`\\b${from}\\b`, 'g'), to));
    }
    // koa-passport puts its class on Passport's own export, where later tests would find the copy's.
    if (name === 'koa-passport') {
      cpSync(join(installed, 'passport'), join(copy, 'node_modules/passport'), { recursive: true });
    }
    return createRequire(import.meta.url)(copy);
  }

  const setUp = (passport) => setUpSignIn(passport, { findUser() {} });
  const messageOf = (reply) => (expect(reply.status).to.equal(500), reply.json.error.message);

  for (const field of [
    ...['_sm', '_key', '_framework', '_strategies', '_strategy', '_serializers', '_deserializers'],
    ...['init', '_sessionManager', '_userProperty'],
  ]) {
    it(`stops setUpSignIn and isolate: Passport's ${field}`, () => {
      const { Passport } = copyOf('nest', 'passport', field);
      const named = new RegExp(`This version of Passport has no (req\\.)?${field}\\b`);
      expect(() => setUp(new Passport())).to.throw(named);
      expect(() => isolate(new Passport(), 'admin')).to.throw(named);
    });
  }

  it("stops setUpSignIn and isolate: koa-passport's _framework.authorize", () => {
    const passport = new (copyOf('koa', 'koa-passport', 'authorize').KoaPassport)();
    expect(() => setUp(passport)).to.throw('koa-passport has no _framework.authorize');
    expect(() => isolate(passport, 'admin')).to.throw('does not work on Koa');
  });

  it("fails ctx.login: koa-passport's ctx.state._passport", async () => {
    const { KoaPassport } = copyOf('koa', 'koa-passport', '_passport');
    const app = await open({ ...onKoa({ hasStore: true }), newPassport: () => new KoaPassport() });
    app.route('/try', [], (ctx) => ctx.login({ id: 'ada' }, { session: false }).then(() => ({})));
    expect(messageOf(await app.client().get('/try'))).to.include('has no ctx.state._passport');
  });

  it("fails a route's own answer: koa-passport's req.res", async () => {
    const { KoaPassport } = copyOf('koa', 'koa-passport', 'req\\.res', 'req.renamed');
    const app = await open({ ...onKoa({ hasStore: true }), newPassport: () => new KoaPassport() });
    expect(messageOf(await app.client().get('/notes'))).to.include('has no req.res');
  });

  for (const field of [
    ...['strategies', 'serializers', 'deserializers'],
    ...['sessionManager', 'key', 'userProperty'],
  ]) {
    it(`stops setUpSignIn: @fastify/passport's ${field}`, () => {
      const from = `(?<=this\\.)${field}|${field}(?=;| = [[{])`;
      const { Authenticator } = copyOf('fastify', '@fastify/passport', `(?:${from})`);
      expect(() => setUp(new Authenticator())).to.throw(`@fastify/passport has no ${field}`);
    });
  }

  it("fails every request: @fastify/passport's request.passport", async () => {
    const from = "(?:(?<=(?:request|this)\\.|decorateRequest\\(')passport)";
    const { Authenticator } = copyOf('fastify', '@fastify/passport', from);
    const app = await open({ ...onFastify(), newPassport: () => new Authenticator() });
    expect(messageOf(await logIn(app.client()))).to.include('has no request.passport');
  });

  for (const [field, from] of [
    ['Symbol(fastify.context)', 'fastify\\.context'],
    ['attachValidation', 'attachValidation'],
    ['preHandler', 'preHandler'],
  ]) {
    it(`fails a sign-in: Fastify's ${field}`, async () => {
      const app = await open(onFastify(undefined, copyOf('fastify', 'fastify', from)));
      expect(messageOf(await logIn(app.client())))
        .to.include('Fastify has no')
        .and.include(field);
    });
  }
});
