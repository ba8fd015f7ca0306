// Rows that the library keeps in a session store for itself, which are not sessions.

/** connect-session-sequelize's column. */
export const MAX_ID_LENGTH = 36;

/** Their IDs: marks, and the notes of lib/session/renewal-notes.ts. */
export const EXTRA_IDS = [
  { prefix: 'signin-', length: MAX_ID_LENGTH },
  { prefix: 'renewed-', length: 32 },
];

export function isExtraId(id: string): boolean {
  return EXTRA_IDS.some(({ prefix, length }) => id.length === length && id.startsWith(prefix));
}
