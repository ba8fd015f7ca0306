// The users' accounts at providers.
import { compact, fieldsOf, textOf, type Fields } from '../../core/values.js';
import { normalizeAddress } from '../../factors/email/address.js';
import type { Account, AccountRow, Identity } from '../store/index.js';
import { refusal } from '../texts/refuse.js';
import { newId, without, withProfile, type Change } from './change.js';
import type { Caller, Core } from './core.js';
import { lineIn } from './input.js';
import { tellUsers } from './users.js';

const MAX_IDENTITIES = 100;
const PROFILE_TEXTS = ['displayName', 'username', 'givenName', 'familyName', 'email', 'avatar'];

/** What to store of an identity. Its address is a hint only if the provider is trusted with that. */
export function identityFrom(
  { provider, key, profile: given }: { provider: string; key: string; profile?: unknown },
  trustEmail: boolean,
): Identity {
  const profile = given ? profileFrom(fieldsOf(given)) : null;
  const hint =
    (trustEmail && profile?.emailVerified === true && normalizeAddress(profile.email)) || null;
  return { id: newId(), key, provider, hint, profile, createdAt: Date.now() };
}

/** Another package's profile may hold anything, so only the known fields are kept. */
function profileFrom(given: Fields): Fields {
  const texts = PROFILE_TEXTS.map((name) => [name, textOf(lineIn(given[name], 1000))]);
  const profile = Object.fromEntries(texts) as Record<string, string | undefined>;
  if (!/^https?:\/\//i.test(profile.avatar ?? '')) profile.avatar = undefined;
  return compact({
    ...profile,
    emailVerified: Boolean(profile.email) && given.emailVerified === true,
  });
}

export function identityAdded(core: Core, identity: Identity): Required<Change> {
  return {
    name: 'identity_added',
    values: () => ({ provider: core.labelOf(identity.provider) }),
    apply(account) {
      if (account.identities.length >= MAX_IDENTITIES)
        throw refusal('not_allowed', 'failureTooMany');
      if (account.identities.some(({ key }) => key === identity.key)) return account;
      return { ...account, identities: [...account.identities, identity] };
    },
  };
}

export function identityRemoved(core: Core, id: string): Change {
  return {
    name: 'identity_removed',
    values: ({ identities }) => ({
      provider: core.labelOf(identities.find((it) => it.id === id)!.provider),
    }),
    apply: (account) => ({ ...account, identities: without(account.identities, id) }),
  };
}

/**
 * The account that has this identity, after storing what the provider says now. An address that
 * the user has given up there must stop getting their notices.
 */
export async function accountWith(
  core: Core,
  caller: Caller,
  { key, hint, profile }: Identity,
): Promise<AccountRow | undefined> {
  const { accounts } = core.store;
  const found = await accounts.find('identityKey', key);
  // Some providers, such as Apple, give the name only once. So no profile replaces nothing.
  if (!found || !profile) return found;
  const refreshed = (account: Account): Account => {
    const identities = account.identities.map((it) =>
      it.key === key ? { ...it, hint, profile: { ...namesIn(it.profile), ...profile } } : it,
    );
    return withProfile({ ...account, identities });
  };
  const result = await accounts.update(found.id, refreshed);
  if (result) await tellUsers(core, caller, result);
  // The stamp is the one that was read together with the key.
  return { ...(result?.after ?? found), stamp: found.stamp };
}

function namesIn(profile: Fields | null): Fields {
  const { displayName, givenName, familyName } = profile ?? {};
  return compact({ displayName, givenName, familyName });
}

/** The accounts whose address, or whose provider's address, is this hint. */
export async function accountsHinted({ store }: Core, hint: string | null): Promise<AccountRow[]> {
  if (!hint) return [];
  const owner = await store.accounts.find('email', hint);
  return [...(owner ? [owner] : []), ...(await store.accounts.findAll('hint', hint))];
}
