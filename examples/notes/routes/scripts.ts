// Sign-in for scripts that keep a cookie. The rules of these routes are older than the accounts'.
import { promisify } from 'node:util';
import { Router, type NextFunction, type Request, type Response } from 'express';
import { checkNewPassword, failureOf, hashPassword } from 'passport-signin';
import type { Context } from '../accounts.js';
import { Refusal } from '../errors.js';

export const SCRIPT_PATHS = /^\/auth\/(register|login|code|logout|profile)(?=\/?$)/i;
const DIRECTION_MARKS = /[\u200e\u200f\u061c]/g;
/** Persian, Indic scripts and emoji are spelt with these invisible marks. */
const SPELLING_MARKS = /(?<=[^\p{ASCII}\p{DI}])[\p{Join_Control}\p{Variation_Selector}]{1,2}/gu;

export function scriptRoutes({ accounts, auth, users, providers, settings }: Context) {
  const by = (strategy: string) => auth.authenticate(strategy, { failWithError: true });

  async function register(req: Request, res: Response, next: NextFunction) {
    const { username: typed, password } = req.body;
    const name = typeof typed === 'string' ? typed.replace(DIRECTION_MARKS, '') : '';
    const username = name.replace(/\p{Zs}+/gu, ' ').trim();
    const isVisible = !/[\p{C}\p{DI}]/u.test(username.replace(SPELLING_MARKS, ''));
    if (!isVisible || !/^.{1,100}$/u.test(username)) throw new Refusal('bad_username');
    const isWeak = await checkNewPassword(password, { context: ['Notes', username] });
    if (isWeak || !/^.{8,256}$/su.test(password)) throw new Refusal('bad_password');
    const passwordHash = await hashPassword(password, { cost: settings.passwordCost });
    // If the session store is down, this fails before the name is taken.
    await promisify(req.session.save.bind(req.session))();
    if (await accounts.find({ username })) throw new Refusal('username_taken');
    const { id } = await accounts.add({ id: users.create({ username }), username, passwordHash });
    await auth.signIn(req, users.find(id)!);
    res.status(201);
    next();
  }

  /** The accounts keep a browser to one person, but a script may go on as someone else. */
  async function switchUser(error: unknown, req: Request, res: Response, next: NextFunction) {
    const code = failureOf(req)?.code;
    if (code !== 'wrong_user') throw code === 'missing_credentials' ? new Refusal(code) : error;
    await auth.signOut(req);
    by('local')(req, res.status(200), next);
  }

  async function sendUser(req: Request, res: Response) {
    const { id, username, identities } = (await accounts.find({ id: auth.userOf(req)!.id }))!;
    const prefixes = identities.map(({ key }) => key.split(':')[0]);
    const linked = providers.filter((it) => prefixes.includes(it.keyPrefix)).map((it) => it.name);
    res.json({ user: { id, username, providers: linked } });
  }

  return Router()
    .post(SCRIPT_PATHS, (req, _res, next) => {
      const type = req.get('content-type') ?? 'application/json';
      if (!/^application\/json\s*(;|$)/i.test(type)) throw new Refusal('json_required');
      req.body = { remember: true, ...req.body }; // A script has no box to tick.
      next();
    })
    .post('/auth/register', register, sendUser)
    .post('/auth/login', by('local'), switchUser, sendUser)
    .post('/auth/code', by('totp'), sendUser)
    .get('/auth/profile', by('signed-in'), sendUser)
    .post('/auth/logout', (req, res) => auth.signOut(req).then(() => res.json({ user: null })));
}
