// An app of its own on accounts, which is used once through the client.
const { once } = require('node:events');
const Database = require('better-sqlite3');
const express = require('express');
const session = require('express-session');
const { Passport } = require('passport');

/** Gives the new user's name, or else the failure's code. */
exports.signUpOnce = async ({ createAccounts }, { createAccountsClient }, options) => {
  const [passport, database] = [new Passport(), new Database(':memory:')];
  const secret = 'a secret of 32 bytes or more, for one test';
  const basics = { name: 'Site', baseURL: 'http://localhost/auth', secret, database };
  const accounts = await createAccounts(passport, {
    ...basics,
    usernames: true,
    cost: 4,
    ...options,
  });

  const server = express()
    .use(session({ secret, resave: false, saveUninitialized: false }))
    .use(passport.session(), accounts.router)
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  const client = createAccountsClient({
    baseURL: `http://127.0.0.1:${server.address().port}/auth`,
  });
  const { data, failure } = await client.signUp({ username: 'ada', password: 'correct horse 42' });

  server.close().closeAllConnections();
  await accounts.close();
  database.close();
  return failure ? failure.code : data.user.username;
};
