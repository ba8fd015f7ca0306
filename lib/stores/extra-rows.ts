// Rows that the library keeps in a session store for itself, which are not sessions.

/** The width of connect-session-sequelize's ID column. */
export const MAX_ID_LENGTH = 36;

/**
 * The forms of their IDs. `signin-` rows record sign-outs and extensions, and `renewed-` rows come
 * from lib/session/regeneration-notes.ts.
 */
export const EXTRA_IDS = [
  { prefix: 'signin-', length: MAX_ID_LENGTH },
  { prefix: 'renewed-', length: 32 },
];

export function isExtraId(id: string): boolean {
  return EXTRA_IDS.some(({ prefix, length }) => id.length === length && id.startsWith(prefix));
}
