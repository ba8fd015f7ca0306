// A login regenerates the session, which wipes it. This file says which data is kept.
import { isIsolatedKey, PENDING_NAMES } from '../core/session-keys.js';
import { fieldsOf } from '../core/values.js';
import {
  requireSession,
  sessionKeysOf,
  warnOfOldPassport,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import { keepCookieLifetime } from './cookie-lifetime.js';
import { keepWhenRegenerated } from './regenerate.js';

/**
 * Keeps other tabs' sign-ins, isolated Passports' logins, and a cookie lifetime that the app set.
 */
export function carryThroughLogin(req: SignInRequest): void {
  warnOfOldPassport(req);
  const keys = sessionKeysOf(req);
  const pending = PENDING_NAMES.filter((name) => name !== 'secondFactor').map((name) => keys[name]);
  keepWhenRegenerated(req, { keep: (key) => pending.includes(key) || isIsolatedKey(key) });
  keepCookieLifetime(req);
}

/** Drops every sign-in under way at this login, even those that `carryThroughLogin` would keep. */
export function carryNothingPending(req: SignInRequest): void {
  const pending = PENDING_NAMES.map((name) => sessionKeysOf(req)[name]);
  // Some session middleware keeps its data when it regenerates.
  for (const key of pending) write(requireSession(req), key, undefined);
  keepWhenRegenerated(req, { keep: () => false, drop: (key) => pending.includes(key) });
}

/**
 * Keeps the messages that Passport is about to add. Older ones, such as a failure's, are dropped.
 */
export function carryNewMessages(req: SignInRequest): void {
  const { messages, flash } = requireSession(req);
  const counts = Object.entries(fieldsOf(flash)).map(([type, list]) => [type, listOf(list).length]);
  const flashed = Object.fromEntries(counts) as Record<string, number>;
  const said = listOf(messages).length;

  keepWhenRegenerated(req, {
    keep: () => false,
    after(fresh, old) {
      const added = listOf(old.messages).slice(said);
      if (added.length > 0 && !fresh.messages) write(fresh, 'messages', added);
      const flashes = Object.entries(fieldsOf(old.flash))
        .map(([type, list]) => [type, listOf(list).slice(flashed[type] ?? 0)] as const)
        .filter(([, list]) => list.length > 0);
      if (flashes.length > 0 && !fresh.flash) write(fresh, 'flash', Object.fromEntries(flashes));
    },
  });
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
