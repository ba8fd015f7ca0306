// A signed-in user's API keys.
import { apiKeyRemoved, newApiKey } from '../flows/api-keys.js';
import { changeAccount } from '../flows/change.js';
import { checkedId } from '../flows/input.js';
import type { Services } from '../gate/services.js';
import { anyOwner, makeChange, recentOwner } from '../http/owner.js';
import { post, type Result, type Route, type Visit } from '../http/visit.js';

export function apiKeyRoutes({ settings }: Services): Route[] {
  if (!settings.apiKeys) return [];
  return [post('/account/api-keys', addKey), post('/account/api-keys/remove', removeKey)];
}

async function addKey(visit: Visit): Promise<Result> {
  const owner = await recentOwner(visit);
  const { id, key, change } = newApiKey(visit.services.settings, visit.body);
  await makeChange(visit, owner, change);
  return { json: { id, key } };
}

/** A key that has leaked must be quick to remove, so this needs no recent login. */
async function removeKey(visit: Visit): Promise<void> {
  const owner = anyOwner(visit);
  await changeAccount(visit.services, visit.caller, owner, apiKeyRemoved(checkedId(visit.body.id)));
}
