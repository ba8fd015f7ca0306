// What Passport's two serializers do under `setUpSignIn`.
import { isUserId } from '../core/users.js';
import { compact } from '../core/values.js';
import { loginRecordOf } from '../session/login-record.js';
import type { SessionLogins } from '../session/user-id-sessions.js';
import type { SetUp } from './set-up.js';

export function sessionLoginsOf(setUp: SetUp): SessionLogins {
  const { logins } = setUp;
  return {
    async begin(req, user) {
      // The app may call the serializer itself, and then nothing has been approved.
      const record = setUp.candidateFor(req, user)?.approved?.record;
      const login = await logins.begin(req, user, record && compact(record));
      setUp.requestLogin(req).session = login;
      return login;
    },

    async restore(req, id) {
      const record = loginRecordOf(req);
      const restored = await logins.restore(req, id);
      if (restored) setUp.requestLogin(req).session = restored.login;
      if (restored || !isUserId(id)) return restored;
      setUp.requestLogin(req).ended = { id, record };
      const actorId = record.actor?.id;
      if (actorId !== undefined) setUp.emit('impersonation_ended', req, { userId: id, actorId });
      return undefined;
    },
  };
}
