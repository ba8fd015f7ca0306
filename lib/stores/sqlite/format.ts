// Converts between sessions and rows. Existing files must stay readable, so keep this format.
import { misconfigured } from '../../core/errors.js';
import { instanceAt, sessionKeysFor } from '../../core/session-keys.js';
import { isFields, type Fields } from '../../core/values.js';
import { isSession, type SessionFields } from '../lifetime.js';

export function encode(session: unknown): string {
  if (!isFields(session)) throw misconfigured('SqliteSessionStore: a session must be an object.');
  // express-session cannot load a session that has no cookie.
  return JSON.stringify(session.cookie ? session : { ...session, cookie: {} });
}

/** The session in a row, or nothing if the row is damaged. */
export function decode(data: unknown): SessionFields | undefined {
  try {
    const session: unknown = JSON.parse(data as string);
    return isSession(session) ? session : undefined;
  } catch {
    return undefined;
  }
}

/** The rows that `decode` refuses, as SQL. */
export const DAMAGED = `CASE WHEN json_valid(data)
  THEN json_type(data, '$.cookie') IS NOT 'object'
    OR coalesce(json_type(data, '$.cookie.originalMaxAge'), 'null')
      NOT IN ('null', 'false', 'integer', 'real')
  ELSE 1 END`;

/**
 * The index key for a user's sessions. JSON keeps 1 apart from '1', and the name apart from the ID.
 */
export function loginKey(userId: string | number, instance: string | undefined): string {
  return JSON.stringify([instance ?? null, userId]);
}

/**
 * The index keys of everyone who is signed in to a session, on the main or an isolated Passport.
 */
export function loginsOf(session: Fields): string[] {
  const mainKey = sessionKeysFor(undefined).login;
  return Object.entries(session).flatMap(([key, login]) => {
    const instance = instanceAt(key);
    if (instance === undefined && key !== mainKey) return [];
    // @fastify/passport stores the ID itself, where Passport wraps it.
    const id = isFields(login) ? login.user : login;
    return typeof id === 'string' || typeof id === 'number' ? [loginKey(id, instance)] : [];
  });
}
