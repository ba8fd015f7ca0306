// A challenge is a random text for a device to sign. It is stored with its purpose.
import { randomBytes } from 'node:crypto';
import { isSameId, type UserId } from '../../core/users.js';
import type { Spendable } from '../../throttle/single-use.js';

export const CHALLENGE_MS = 10 * 60 * 1000;

export type Purpose =
  | { purpose: 'sign-in' }
  | { purpose: 'second-factor'; userId: UserId }
  | { purpose: 'add'; userId: UserId; userHandle: string };

/** `id` is the text that the device signs. */
export type Challenge = Spendable & Purpose;

export function newChallenge(purpose: Purpose): Challenge {
  const id = randomBytes(32).toString('base64url');
  return { id, expires: Date.now() + CHALLENGE_MS, ...purpose };
}

export function isFor<Name extends 'second-factor' | 'add'>(
  challenge: Challenge,
  purpose: Name,
  userId: UserId | undefined,
): challenge is Extract<Challenge, { purpose: Name }> {
  return (
    challenge.purpose === purpose && 'userId' in challenge && isSameId(challenge.userId, userId)
  );
}
