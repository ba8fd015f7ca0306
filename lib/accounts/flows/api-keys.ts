// Makes and removes API keys.
import { sha256 } from '../../core/crypto.js';
import type { Fields } from '../../core/values.js';
import type { Account, ApiKey } from '../store/index.js';
import { invalidField } from '../texts/refuse.js';
import { newId, without, type Change } from './change.js';
import { lineIn } from './input.js';
import { askedScopes } from './scopes.js';
import type { Settings } from './settings.js';
import { newToken } from './token-format.js';
import { liveKeysOf } from './view.js';

export const MAX_KEY_NAME_LENGTH = 100;
export const USUAL_KEY_DAYS = 90;
const MAX_KEY_DAYS = 3650;
const MAX_KEYS = 50;
const PREVIEW_DIGITS = 6;
const DAY_MS = 24 * 60 * 60 * 1000;

/** Checks the posted fields. The key itself is only in the result, and `change` stores its hash. */
export function newApiKey(
  settings: Settings,
  given: Fields,
): { id: string; key: string; change: Change } {
  const name = lineIn(given.name, MAX_KEY_NAME_LENGTH);
  if (!name) throw invalidField('name', 'failureKeyName', { max: String(MAX_KEY_NAME_LENGTH) });
  const scopes = askedScopes(settings, given.scopes);
  if (!scopes) throw invalidField('scopes', 'failureKeyScopes');
  const days = checkedDays(given.days);

  const { prefix } = settings.apiKeys!;
  const key = newToken(prefix);
  const now = Date.now();
  const stored: ApiKey = {
    id: newId(),
    hash: sha256(key),
    name,
    preview: key.slice(0, prefix.length + 1 + PREVIEW_DIGITS),
    scopes,
    createdAt: now,
    lastUsedAt: null,
    expiresAt: days === 0 ? null : now + days * DAY_MS,
  };
  const apply = (account: Account): Account => {
    const live = liveKeysOf(account);
    if (live.length >= MAX_KEYS) throw invalidField('name', 'failureTooMany');
    return { ...account, apiKeys: [...live, stored] };
  };
  return {
    id: stored.id,
    key,
    change: { name: 'api_key_added', apply, values: () => ({ key: name }) },
  };
}

export function apiKeyRemoved(id: string): Change {
  const apply = (it: Account): Account => ({ ...it, apiKeys: without(it.apiKeys, id) });
  return { name: 'api_key_removed', apply };
}

function checkedDays(value: unknown): number {
  if (value === undefined || value === '') return USUAL_KEY_DAYS;
  const digits = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  if (/^\d+$/.test(digits) && Number(digits) <= MAX_KEY_DAYS) return Number(digits);
  throw invalidField('days', 'failureKeyDays', { max: String(MAX_KEY_DAYS) });
}
