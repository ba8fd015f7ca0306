import { createRequire } from 'node:module';
import type * as PassportLocal from 'passport-local';
import { SignInError } from '../core/errors.js';
import { fieldsOf, textOf } from '../core/values.js';
import type { Warn } from '../core/warnings.js';
import { isCredential } from './hash.js';

const require = createRequire(import.meta.url);

/** Where the credentials are in a body. */
export interface CredentialFields {
  /** The body field, or a path such as `user[email]`. Default: `username`. */
  usernameField?: string | undefined;
  /** The body field, or a path such as `user[password]`. Default: `password`. */
  passwordField?: string | undefined;
}

export interface Credentials {
  username: string;
  password: string;
}

/**
 * Reads the body with passport-local. Throws `missing_credentials` unless both values are usable.
 */
export function credentialsIn(
  body: unknown,
  { usernameField, passwordField }: CredentialFields,
  badRequestMessage: string | undefined,
  warn: Warn,
): Credentials {
  let found: unknown[] = [];
  let complaint = textOf(badRequestMessage);
  const { Strategy } = require('passport-local') as typeof PassportLocal;
  const reader = new Strategy({ usernameField, passwordField }, (...given) => (found = given));
  reader.fail = (challenge: unknown) => (complaint = textOf(fieldsOf(challenge).message));
  try {
    // Pass only the body, or passport-local would also take a password from the query.
    reader.authenticate({ body: fieldsOf(body) } as never, { badRequestMessage: complaint });
  } catch {
    // It throws when a path leads through null, which is one more way to leave a field out.
  }
  const [username, password] = found;
  if (isCredential(username) && isCredential(password)) return { username, password };
  // Forms send empty fields too, so a missing field probably has another name.
  const sent = Object.keys(fieldsOf(body));
  const names = [usernameField ?? 'username', passwordField ?? 'password'];
  const absent = names.find((name) => !sent.includes(name.split('[')[0]!));
  if (absent !== undefined && sent.length > 1) {
    warn(
      `A sign-in was posted without the field "${absent}". If your form calls it something else, ` +
        'give "usernameField" or "passwordField". A name with brackets needs ' +
        'express.urlencoded({ extended: true }) or a similar parser.',
    );
  }
  throw new SignInError(
    'missing_credentials',
    complaint ?? 'The username and password must be text of 1 to 1,024 bytes.',
  );
}
