// The same accounts as JSON, for scripts and curl.
import express, { Router, type Request, type RequestHandler, type Response } from 'express';
import type { Context } from '../app.js';
import { userOf } from '../auth.js';
import type { Problem } from '../errors.js';
import { Refusal } from '../messages.js';
import { register } from '../passwords.js';

export const apiPaths = [
  '/auth/register',
  '/auth/login',
  '/auth/code',
  '/auth/logout',
  '/auth/profile',
];

/** A failure goes on to `sendRefusal`, which gives it this API's shape. */
const failWithError = true;

export function apiRoutes(context: Context) {
  const { passport, users, providers } = context;
  const router = Router();

  /** Names each field, so that the hash and the stamp never leave the server. */
  function sendUser(req: Request, res: Response) {
    const user = userOf(req);
    const linked = users.linked(user, providers).map(({ name }) => name);
    res.json({ user: { id: user.id, username: user.username, providers: linked } });
  }

  router.post('/auth/register', staySignedIn, async (req, res) => {
    await register(req, context);
    sendUser(req, res.status(201));
  });
  router.post(
    '/auth/login',
    staySignedIn,
    passport.authenticate('local', { failWithError }),
    sendUser,
  );
  // After a login that failed with `second_factor_required`.
  router.post('/auth/code', passport.authenticate('totp', { failWithError }), sendUser);
  router.get('/auth/profile', passport.authenticate('signed-in', { failWithError }), sendUser);

  router.post('/auth/logout', async (req, res) => {
    await passport.signOut(req);
    res.json({ user: null });
  });

  return router;
}

/** A script has no box to tick. */
const staySignedIn: RequestHandler = (req, _res, next) => {
  req.body = { remember: true, ...req.body };
  next();
};

const parseJSON = express.json({ limit: '16kb' });

export const readJSON: RequestHandler = (req, res, next) => {
  const type = req.get('content-type');
  if (type && !/^application\/json\s*(;|$)/i.test(type)) throw new Refusal('json_required');
  parseJSON(req, res, next);
};

export function sendRefusal(_req: Request, res: Response, { code, message }: Problem) {
  res.json({ error: { code, message } });
}
