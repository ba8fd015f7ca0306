import { EventEmitter, once } from 'node:events';
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { serve, Visitor } from '../support/http.js';
import { HOUR } from './support.js';

/** An app with express-session and plain Passport on `store`, where Ada has signed in as user 1. */
export async function signedInOn(store, closing, options = {}) {
  const gate = new EventEmitter();
  const passport = new Passport();
  passport.serializeUser((user, done) => done(null, user.id));
  passport.deserializeUser((id, done) => done(null, { id }));
  const defaults = { secret: 'test', resave: false, saveUninitialized: false };
  const errors = [];
  const app = express()
    .use(session({ ...defaults, store, cookie: { maxAge: HOUR }, ...options }), passport.session())
    .get('/login', (req, res) => req.login({ id: 1 }, () => res.json(req.sessionID)))
    .get('/logout', (req, res) => req.logout(() => res.end()))
    .get('/me', (req, res) => res.json(req.user?.id ?? null))
    .get('/slow', (req, res) => gate.emit('request', req, res))
    .use((error, _req, res, _next) => {
      errors.push(error);
      if (!res.headersSent) res.sendStatus(500);
    });
  const site = closing(await serve(app));
  const ada = new Visitor(site.url);
  const { json: id } = await ada.get('/login');

  /** Starts a request, and gives the function that lets it do its work and end. */
  async function startRequest(visitor = ada) {
    const reply = visitor.copy().get('/slow');
    const [req, res] = await once(gate, 'request');
    return async (work) => {
      await work?.(req, res);
      res.end();
      expect((await reply).status).to.equal(200);
    };
  }
  const request = async (work) => (await startRequest())(work);
  const who = async () => (await ada.copy().get('/me')).json;
  return { store, id, ada, errors, startRequest, request, who };
}
