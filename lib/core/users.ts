// What the library accepts from an app as a user, and as a user's ID.
import { misconfigured } from './errors.js';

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
