// What the library accepts from an app as a user, and as a user's ID.
import { misconfigured } from './errors.js';
import { fieldsOf } from './values.js';
import type { Warn } from './warnings.js';

/** A user's ID. It keeps its type in sessions and tokens. */
export type UserId = string | number;

export function isUserId(value: unknown): value is UserId {
  return typeof value === 'string' ? value !== '' : Number.isSafeInteger(value);
}

/**
 * Returns the user, or undefined. It throws for `true`, an array or an Error, which are truthy and
 * would sign anyone in.
 */
export function asUser<User = Express.User>(value: unknown, source: string): User | undefined {
  if (value === true || Array.isArray(value) || value instanceof Error) {
    const kind = value === true ? '`true`' : Array.isArray(value) ? 'an array' : 'an Error';
    throw misconfigured(`${source} gave ${kind}. It must give one user, or nothing.`);
  }
  return (value || undefined) as User | undefined;
}

/** Whether both are the same user's ID. One database may give as text what another gives as a number. */
export function isSameId(one: unknown, other: unknown): boolean {
  return isUserId(one) && isUserId(other) && String(one) === String(other);
}

const NO_ID =
  'findUser gave an object with no ID, so nothing shows that it is the right user. Return the ' +
  'user with their `id`, or give "idOf", such as (user) => String(user._id).';

/**
 * Returns the user that `findUser` gave for `id`, or undefined. It throws for what is clearly
 * something else, such as a query's result or another user, since any truthy value would be let in.
 */
export function foundUser(
  found: unknown,
  id: UserId,
  idOf: (user: object) => UserId | undefined,
  warn: Warn,
): object | undefined {
  const user = asUser<object>(found, 'findUser');
  if (!user) return undefined;
  const own = idOf(user);
  if (isSameId(own, id)) return user;
  if (own !== undefined) {
    throw misconfigured('findUser gave a user with another ID than the one that it was asked for.');
  }
  if (typeof user !== 'object' || Array.isArray(fieldsOf(user).rows)) {
    const kind = typeof user === 'object' ? "a query's result" : `a ${typeof user}`;
    throw misconfigured(`findUser gave ${kind}. It must give one user, or nothing.`);
  }
  warn(NO_ID);
  return user;
}
