import type { Request } from 'express';
import { hashPassword } from 'passport-signin';
import type { Services } from './app.js';
import { logIn, saveSession, userOf } from './auth.js';
import { Refusal } from './messages.js';

/** Makes an account from the request's `username` and `password`, and signs it in. */
export async function register(req: Request, { users }: Services): Promise<void> {
  const username = checkedUsername(req.body?.username);
  const hash = await hashPassword(checkedPassword(req.body?.password));
  await saveSession(req); // If the store is down, fail before the name is taken.
  await logIn(req, users.create(username, hash));
}

/** Sets the signed-in user's password, and ends every session of theirs but this one. */
export async function changePassword(req: Request, { users, sessions }: Services): Promise<void> {
  const user = userOf(req);
  const username = user.username ?? checkedUsername(req.body?.username);
  const hash = await hashPassword(checkedPassword(req.body?.password));
  const changed = users.setPassword(user, username, hash);
  if (!changed) throw new Refusal('not_signed_in');
  await sessions.index?.destroyAllOf(user.id); // The new stamp ended them. This tidies the list.
  await logIn(req, changed);
}

function checkedUsername(value: unknown): string {
  const username = typeof value === 'string' ? value.trim() : '';
  if (!/^[^\p{C}\p{DI}]{1,100}$/u.test(username)) throw new Refusal('bad_username');
  return username;
}

/** 256 characters stay within the library's 1,024 bytes. */
function checkedPassword(value: unknown): string {
  if (typeof value !== 'string' || !/^.{8,256}$/su.test(value)) throw new Refusal('bad_password');
  return value;
}
