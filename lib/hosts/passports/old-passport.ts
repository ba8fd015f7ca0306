// Passport 0.4 and 0.5, which leave the session's ID as it is at a login.
import { misconfigured } from '../../core/errors.js';
import { fieldsOf } from '../../core/values.js';
import { oneTimeWarnings } from '../../core/warnings.js';
import type { SignInRequest } from '../frameworks/request.js';

const warned = new WeakSet<object>();

/** Throws if the instance is too old for `feature`. */
export function checkPassportVersion(feature: string, instance: object): void {
  if (!isOld(fieldsOf(instance)._sm)) return;
  throw misconfigured(
    `${feature} needs Passport 0.6 or later. Run \`npm install passport@latest\`, and give ` +
      'req.logout a callback.',
  );
}

/** Warns once for each Passport. */
export function warnOfOldPassport(req: SignInRequest): void {
  const { _sessionManager, _passport } = fieldsOf(req);
  const manager = fieldsOf(_sessionManager ?? fieldsOf(fieldsOf(_passport).instance)._sm);
  if (!isOld(manager) || warned.has(manager)) return;
  warned.add(manager);
  oneTimeWarnings('Passport')(
    'Versions before 0.6 do not renew the session at a login, so whoever planted a session ' +
      'cookie in the browser is signed in too (session fixation). Upgrade to 0.6 or later.',
  );
}

/** Version 0.6 added a fourth parameter, for the options. */
function isOld(sessionManager: unknown): boolean {
  const { logIn } = fieldsOf(sessionManager);
  return typeof logIn === 'function' && logIn.length === 3;
}
