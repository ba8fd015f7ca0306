import { promisify } from 'node:util';
import type { Request } from 'express';
import { checkNewPassword, hashPassword } from 'passport-signin';
import type { Context } from './app.js';
import { Refusal } from './messages.js';
import { checkedUsername } from './names.js';

/** Makes an account from the request's `username` and `password`, and signs it in. */
export async function register(req: Request, context: Context): Promise<void> {
  const { users, passport } = context;
  const username = checkedUsername(req.body?.username);
  const hash = await hashOfNew(context, req.body?.password, username);
  // If the session store is down, fail before the name is taken.
  await promisify(req.session.save.bind(req.session))();
  await passport.signIn(req, users.create(username, hash));
}

/** Refuses a password that is too weak, or that is one of the user's own `words`. */
export async function hashOfNew(
  { settings }: Context,
  password: unknown,
  ...words: (string | undefined)[]
) {
  if (typeof password !== 'string' || !/^.{8,256}$/su.test(password)) {
    throw new Refusal('bad_password');
  }
  const problem = await checkNewPassword(password, { context: ['Notes', ...words] });
  if (problem) throw new Refusal('bad_password', problem.message);
  return hashPassword(password, { cost: settings.passwordCost });
}
