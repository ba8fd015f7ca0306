// An app on `setUpSignIn` from the build in `dist`, with `/login/:user` and a guarded `/me`.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { expose, listen, settings } from '../support/child.js';
import { openDatabase } from '../support/sqlite.js';

const DAY_MS = 24 * 60 * 60 * 1000;

const load = (file) => import(pathToFileURL(join(settings.dist, file)));
const { setUpSignIn } = await load('index.mjs');
const { SqliteSessionStore } = await load('sqlite.mjs');

// A user costs nothing to find, so that the library's share of a request is as large as it gets.
const findUser = (id) => ({ id, stamp: `stamp of ${id}` });
const passport = setUpSignIn(new Passport(), {
  findUser,
  stampOf: (user) => user.stamp,
  loginURL: '/login',
});

const showUser = (req, res) => res.json({ id: req.user.id });
const app = express().use(
  session({
    secret: 'a secret of 32 bytes or more, for benchmarks',
    resave: false,
    saveUninitialized: false,
    cookie: { maxAge: DAY_MS },
    store: new SqliteSessionStore(openDatabase(settings.file)),
  }),
  passport.session(),
);
app.get('/me', passport.authenticate('signed-in'), showUser);
app.get('/login/:user', async (req, res) => {
  await passport.signIn(req, findUser(Number(req.params.user)));
  showUser(req, res);
});

expose({ url: await listen(app) });
