// A hash that can never match looks like a wrong password, so the developer is told.
import type { Warn } from '../core/warnings.js';
import { MAX_COST, parseHash, storedTextOf } from './format.js';

const MISSING =
  'A user was found, but no password hash. If the hash is not in user.passwordHash, give "hashOf", ' +
  'and check that your query selects it. For a user with no password, give null.';
const NOT_TEXT =
  'A user\'s password hash is neither a string nor a Buffer. Convert it in "hashOf".';
const DAMAGED =
  `A user's bcrypt hash is cut short, damaged or of a cost above ${MAX_COST}, so no password ` +
  'matches it. The column needs room for 74 characters.';
const NOT_BCRYPT =
  'A user\'s password hash is not bcrypt, so no password matches it. Give "compareImported" to ' +
  'check hashes that another library made.';

/**
 * Returns a function that checks a stored hash and warns if it is unusable. No warning quotes it.
 */
export function hashWarnings(warn: Warn, importsHashes: boolean): (hash: unknown) => void {
  let hasSeenHash = false;
  return (hash) => {
    const text = storedTextOf(hash).trim();
    if (parseHash(text)) hasSeenHash = true;
    else if (/^(bcrypt_sha256\$)?\$2[aby]\$/.test(text)) warn(DAMAGED);
    else if (importsHashes) return;
    else if (text) warn(NOT_BCRYPT);
    else if (hash && typeof hash !== 'string' && !ArrayBuffer.isView(hash)) warn(NOT_TEXT);
    // Once another user's hash has been found, this is only a user who has no password.
    else if (hash === undefined && !hasSeenHash) warn(MISSING);
  };
}
