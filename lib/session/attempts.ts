import { misconfigured } from '../errors.js';
import {
  entriesOf,
  livesInCookie,
  requireSession,
  save,
  sessionKeysOf,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import type { Attempt } from '../oauth/api.js';
import { fieldsOf } from '../values.js';

const MAX_ATTEMPTS = 5;
const MAX_APP_STATE_BYTES = 2048;
/** What is left of a 4 KB cookie after its encoding and a login. */
const COOKIE_BUDGET_BYTES = 2700;
const REMEMBERED_CLAIMS = 1000;

/** A sign-in that this browser has started. */
export interface PendingAttempt extends Attempt {
  returnTo?: string | undefined;
  appState?: unknown;
  /** For a link: a digest of the login that started it. */
  linkFor?: string | undefined;
}

/** The live attempts, oldest first. */
export function attemptsOf(req: SignInRequest): PendingAttempt[] {
  const stored = requireSession(req)[sessionKeysOf(req).attempts];
  const isLive = (attempt: unknown): boolean => Number(fieldsOf(attempt).expires) > Date.now();
  return Array.isArray(stored) ? (stored.filter(isLive) as PendingAttempt[]) : [];
}

/** Resolves once the store has the attempt. The oldest make room. */
export async function keepAttempt(req: SignInRequest, attempt: PendingAttempt): Promise<void> {
  const attempts = [...attemptsOf(req), attempt].slice(-MAX_ATTEMPTS);
  await store(req, livesInCookie(req) ? fitInCookie(req, attempts) : attempts);
}

/** Gives up the older attempts, and then the newest one's return path. */
function fitInCookie(req: SignInRequest, attempts: PendingAttempt[]): PendingAttempt[] {
  const others = Object.fromEntries(entriesOf(requireSession(req)));
  const { returnTo, ...bare } = attempts.at(-1)!;
  const fitting = [...attempts.map((_, index) => attempts.slice(index)), [bare]].find(
    (choice) => sizeOf({ ...others, [sessionKeysOf(req).attempts]: choice }) <= COOKIE_BUDGET_BYTES,
  );
  if (fitting) return fitting;
  throw misconfigured(
    'The session cookie has no room for a sign-in. Keep less in the session and in the route ' +
      'option "state", or use a session store.',
  );
}

export async function dropAttempt(req: SignInRequest, { state }: Attempt): Promise<void> {
  await store(
    req,
    attemptsOf(req).filter((attempt) => attempt.state !== state),
  );
}

/** The app's `state` as it will come back from any store. */
export function appStateFrom(value: unknown): unknown {
  if (value === undefined) return undefined;
  try {
    if (sizeOf(value) <= MAX_APP_STATE_BYTES) return JSON.parse(JSON.stringify(value));
  } catch {
    // Not JSON, which the error below covers.
  }
  throw misconfigured('The route option "state" must be a JSON value of at most 2,048 bytes.');
}

/**
 * The attempts that this process took up last. A doubled callback reads the session before the
 * first has written it, and a provider that sees a code twice may revoke what it gave for it.
 */
export class ClaimedAttempts {
  readonly #states = new Set<string>();

  has(state: unknown): boolean {
    return this.#states.has(state as string);
  }

  add({ state }: Attempt): void {
    this.#states.add(state);
    if (this.#states.size > REMEMBERED_CLAIMS) {
      this.#states.delete(this.#states.values().next().value!);
    }
  }

  delete({ state }: Attempt): void {
    this.#states.delete(state);
  }
}

function store(req: SignInRequest, attempts: PendingAttempt[]): Promise<void> {
  const key = sessionKeysOf(req).attempts;
  write(requireSession(req), key, attempts.length > 0 ? attempts : undefined);
  return save(req);
}

function sizeOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}
