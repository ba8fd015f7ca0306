// Every change to a user's ways to sign in goes through here.
import type { Request } from 'express';
import type { Services } from './app.js';
import { userOf, type Auth } from './auth.js';
import { Refusal, type Change } from './messages.js';
import type { User } from './users.js';

export type Changes = ReturnType<typeof createChanges>;

export function createChanges({ users, providers, sessions }: Services, { passport }: Auth) {
  /** A way that is switched off in the settings does not count. */
  function countWaysIn(user: User): number {
    return Number(user.passwordHash !== null) + users.linked(user, providers).length;
  }

  /** Runs `write`, unless it would leave no way in, and ends the user's other sessions. */
  async function make(req: Request, change: Change, write: () => void): Promise<void> {
    const { id } = userOf(req);
    const changed = users.change(userOf(req), () => {
      write();
      // Counted inside the transaction, so two requests cannot each remove the other's spare.
      if (countWaysIn(users.byId(id)!) === 0) throw new Refusal('last_way_in');
    });
    await sessions.index?.destroyAllOf(id); // The new stamp ended them. This tidies the list.
    await passport.signIn(req, changed);
    req.session.change = change;
  }

  return { countWaysIn, make };
}
