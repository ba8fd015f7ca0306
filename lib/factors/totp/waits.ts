// How long a user must wait after wrong codes. Someone who has the password gets 44 guesses in the
// first 30 days, and one a day after that. NIST would disable the factor after 100 failures, but
// that would let such a person lock the owner out.
const FREE_TRIES = 5;
const FIRST_WAIT_MS = 60_000;
const LONGEST_WAIT_MS = 24 * 60 * 60 * 1000;

export interface Tries {
  /** The number of tries since the last right code. */
  tries: number;
  /** When the last of them was made, in epoch milliseconds. */
  triedAt: number;
}

export const NO_TRIES: Tries = { tries: 0, triedAt: 0 };

/** The seconds until the next attempt is allowed, or 0. Each further wrong code doubles the wait. */
export function secondsToWait({ tries, triedAt }: Tries, now: number): number {
  if (tries < FREE_TRIES) return 0;
  const wait = Math.min(FIRST_WAIT_MS * 2 ** (tries - FREE_TRIES), LONGEST_WAIT_MS);
  // The attempt may have been made on a server whose clock is ahead.
  const passed = Math.max(0, now - triedAt);
  return Math.max(0, Math.ceil((wait - passed) / 1000));
}
