// The same accounts as JSON, for scripts and curl.
import { Router, type Request, type Response } from 'express';
import { signOut } from 'passport-signin';
import type { Services } from '../app.js';
import { userOf, type Auth } from '../auth.js';
import { requireOwnJSON } from '../csrf.js';
import { Refusal } from '../messages.js';
import { register } from '../passwords.js';

export const apiPaths = ['/auth/register', '/auth/login', '/auth/logout', '/auth/profile'];

export function apiRoutes(services: Services, { authenticate }: Auth) {
  const { users, providers, url } = services;
  const router = Router();

  /** Names each field, so that the hash and the stamp never leave the server. */
  function sendUser(req: Request, res: Response) {
    const user = userOf(req);
    const linked = users.linked(user, providers).map(({ name }) => name);
    res.json({ user: { id: user.id, username: user.username, providers: linked } });
  }

  router.post(apiPaths, requireOwnJSON(url));

  router.post('/auth/register', async (req, res) => {
    await register(req, services);
    sendUser(req, res.status(201));
  });

  router.post('/auth/login', authenticate('local'), sendUser);

  router.post('/auth/logout', async (req, res) => {
    await signOut(req);
    res.json({ user: null });
  });

  router.get('/auth/profile', (req, res) => {
    if (!req.user) throw new Refusal('not_signed_in');
    sendUser(req, res);
  });

  return router;
}

export function sendRefusal(_req: Request, res: Response, { code, message }: Refusal) {
  res.json({ error: { code, message } });
}
