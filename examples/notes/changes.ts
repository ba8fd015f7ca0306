// Every change to a user's ways to sign in goes through here.
import type { Request } from 'express';
import type { Services } from './app.js';
import { userOf, type Auth } from './auth.js';
import { deviceOf } from './devices.js';
import { Refusal } from './messages.js';
import { codeOf } from './sqlite.js';
import { timeOf } from './text.js';
import type { User } from './users.js';

declare module 'express-session' {
  interface SessionData {
    /** What the profile page is to confirm. */
    change: string;
  }
}

export type Changes = ReturnType<typeof createChanges>;

export function createChanges(services: Services, { passport }: Auth) {
  const { users, providers, passkeys, mailer, sessions, url } = services;

  /** A way that is switched off in the settings does not count, nor does a mere second factor. */
  function countWaysIn(user: User): number {
    return [
      user.passwordHash,
      mailer && users.addressOf(user),
      ...users.linked(user, providers),
      ...(passkeys?.listOf(user.id) ?? []).map(({ userVerified }) => userVerified),
    ].filter(Boolean).length;
  }

  /** Runs `write`, unless it would leave no way in. Then tells the user, and ends other sessions. */
  async function make(req: Request, change: string, write: () => void): Promise<void> {
    const user = userOf(req);
    const formerAddress = users.addressOf(user);
    const changed = users.change(user, () => {
      write();
      // Counted inside the transaction, so that two requests cannot each remove the other's spare.
      if (countWaysIn(users.byId(user.id)!) === 0) throw new Refusal('last_way_in');
    });
    for (const to of new Set([formerAddress, users.addressOf(user)])) notify(req, to, change);
    await keepOnlyThisSession(req, changed, change);
  }

  /** The same for a change that a strategy has stored already. */
  async function announce(req: Request, change: string): Promise<void> {
    const user = userOf(req);
    notify(req, users.addressOf(user), change); // First, since the next step can refuse.
    await keepOnlyThisSession(req, users.change(user), change);
  }

  function notify(req: Request, to: string | undefined, change: string): void {
    if (!to) return;
    const text = [
      change,
      `This was done on ${timeOf(Date.now())}, from ${deviceOf(req)}.`,
      `If it was not you, check your ways to sign in now:\n${url}/profile`,
    ].join('\n\n');
    mailer?.send({ to, subject: 'How you sign in to Notes has changed', text });
  }

  async function keepOnlyThisSession(req: Request, changed: User, change: string) {
    // The new stamp ended the others, and this tidies the list. This session must stay in the store,
    // so that a sign-out can still end it.
    for (const { id } of (await sessions.index?.sessionsOf(changed.id)) ?? []) {
      if (id !== req.sessionID) sessions.index?.destroy(id);
    }
    try {
      await passport.signIn(req, changed, { keepSessionInfo: true });
      req.session.change = change;
    } catch (error) {
      // The user has signed out meanwhile. The change is saved, so the route goes on without a login.
      if (codeOf(error) !== 'not_signed_in') throw error;
    }
  }

  return { countWaysIn, make, announce };
}
