import { expect } from 'chai';
import express from 'express';
import { Passport } from 'passport';
import { hashPassword } from 'passport-signin';
import { openTables, usersOn } from '../strategies/pages.js';
import { serve, Visitor } from '../support/http.js';
import { SECRET } from '../support/set-up-app.js';
import { blocksOf, run } from './pages.js';

const blockWith = await blocksOf('passwords.md');

describe('the guide to sign-up and passwords', function () {
  this.timeout(60_000);
  const password = 'seven green kettles';
  let db, site;
  const browser = () => new Visitor(site.url, { accept: 'text/html' });
  const post = (visitor, path, form) => visitor.follow(path, { method: 'POST', form });

  before(async () => {
    const app = express();
    db = await openTables('SQLite', ':memory:');
    const [{ users }, env] = [usersOn(db), { SESSION_SECRET: SECRET }];
    run(blockWith("'/register'"), { app, passport: new Passport(), users, env });
    site = await serve(app);
  });
  after(() => (db.close(), site.close()));

  it('signs up, signs in, and ends the sessions when the password changes', async () => {
    const [first, second] = [browser(), browser()];
    const ada = { username: 'ada', password };
    expect((await post(first, '/register', ada)).text).to.equal('Hello, ada.');
    expect((await post(browser(), '/register', { ...ada, username: 'ADA' })).text).to.include(
      'is taken',
    );
    expect((await post(second, '/login', ada)).text).to.equal('Hello, ada.');

    const changed = { ...ada, password: 'eight blue kettles' };
    // The route that does this is tested with the guide to a forgotten password.
    const { users } = usersOn(db);
    await users.setPassword(await users.byName('ada'), await hashPassword(changed.password));
    expect((await second.follow('/')).text).to.include('Sign in');
    expect((await post(second, '/login', ada)).text).to.include('Wrong username or password.');
    expect((await post(second, '/login', changed)).text).to.equal('Hello, ada.');
  });

  it('refuses a bad name or password at sign-up, with the reason', async () => {
    for (const [form, reason] of [
      [undefined, 'Choose a username'],
      [{ username: '<b>', password }, 'Choose a username'],
      [{ username: 'bob', password: 'password' }, 'too easy to guess'],
      [{ username: 'bob' }, 'at least 8'],
    ]) {
      const { status, text } = await post(browser(), '/register', form);
      expect([status, text.includes(reason)], reason).to.eql([400, true]);
    }
  });
});
