// Some checks rest on fields that a package does not promise to keep. If a version lacks one, the
// app gets an error, so that no check is ever skipped in silence.
import { misconfigured } from '../core/errors.js';

export function missingField(owner: string, field: string): Error {
  return misconfigured(
    `This version of ${owner} has no ${field}, which passport-signin needs for its checks. ` +
      'Install a version that docs/hosts.md lists, or update passport-signin.',
  );
}

/** Throws unless the object has every field. A path such as `_sm.logIn` names a nested one. */
export function requireFields(owner: string, object: unknown, paths: readonly string[]): void {
  const valueAt = (path: string): unknown =>
    path.split('.').reduce((holder, name) => Reflect.get(Object(holder) as object, name), object);
  const missing = paths.find((path) => valueAt(path) === undefined);
  if (missing) throw missingField(owner, missing);
}
