// Passkeys: signing in with one, giving one as the second factor, and adding and removing them.
import { PasskeyStrategy, type Passkey } from '../../../strategies/passkey.js';
import { misconfigured } from '../../core/errors.js';
import { textOf } from '../../core/values.js';
import { without } from '../flows/change.js';
import type { Core } from '../flows/core.js';
import { checkedId } from '../flows/input.js';
import type { Services } from '../gate/services.js';
import { carriedBy, runStrategy } from '../http/enter.js';
import { addFactor } from '../http/factors.js';
import { makeChange, recentOwner } from '../http/owner.js';
import { post, type Result, type Route, type Visit } from '../http/visit.js';
import type { Account } from '../store/index.js';
import { refusal } from '../texts/refuse.js';

const MAX_PASSKEYS = 64;

export function passkeyRoutes({ passkey }: Services): Route[] {
  if (!passkey) return [];
  return [
    post('/passkey/options', async ({ req, res }) => ({
      json: await passkey.signInOptions(req, res),
    })),
    post('/passkey', async (visit) => runStrategy(visit, 'passkey', await carriedBy(visit))),
    post('/account/passkeys/options', showOptions),
    post('/account/passkeys', add),
    post('/account/passkeys/remove', remove),
  ];
}

async function showOptions(visit: Visit): Promise<Result> {
  const { services, req, res } = visit;
  const { email, username, profile } = (await recentOwner(visit)).account;
  const displayName = textOf(profile?.displayName);
  const known = email ?? username ?? textOf(profile?.email ?? profile?.username);
  const name = known ?? displayName ?? services.settings.name;
  return { json: await services.passkey!.registrationOptions(req, { name, displayName }, res) };
}

async function add(visit: Visit): Promise<void> {
  await addFactor(visit, 'passkey', (passkey: Passkey) => ({
    name: 'passkey_added',
    apply(account) {
      const { passkeys } = account;
      if (passkeys.length >= MAX_PASSKEYS) throw refusal('not_allowed', 'failureTooMany');
      // A device chooses its own ID, so it must not replace a passkey that has that ID.
      if (passkeys.some(({ id }) => id === passkey.id))
        throw refusal('token_invalid', 'failureTokenInvalid');
      return { ...account, passkeys: [...passkeys, { ...passkey, device: visit.caller.device }] };
    },
  }));
}

async function remove(visit: Visit): Promise<void> {
  const owner = await recentOwner(visit);
  const id = checkedId(visit.body.id);
  const apply = (account: Account): Account => ({
    ...account,
    passkeys: without(account.passkeys, id),
  });
  await makeChange(visit, owner, { name: 'passkey_removed', apply });
}

/** The strategy `passkey`. Only our own route may store one, since that is a change with a notice. */
export function passkeyStrategy({
  settings,
  store,
}: Pick<Core, 'settings' | 'store'>): PasskeyStrategy | undefined {
  const { accounts } = store;
  if (!settings.passkeys) return undefined;
  return new PasskeyStrategy({
    origin: settings.passkeys.origins,
    rpID: settings.passkeys.rpID,
    rpName: settings.name,
    passkeys: {
      find: (id) => accounts.findPasskey(id),
      listOf: async (userId) => (await accounts.get(userId))?.passkeys ?? [],
      update: (passkey) => accounts.touchPasskey(passkey),
      add() {
        throw misconfigured('With accounts, a passkey is added by a post to /account/passkeys.');
      },
    },
  });
}
