// An "attempt" is a sign-in that a browser has started at a provider and has not finished.
import {
  findSession,
  isNewSession,
  sendNoSessionCookie,
  type SignInRequest,
} from '../hosts/index.js';
import type { Attempt } from '../oauth/api.js';
import {
  pendingInSession,
  rereadPending,
  type Pending,
  type PendingKind,
  type PendingList,
} from './pending.js';
import { hasSealedCookie, pendingIn, type Sealing } from './sealed-cookies.js';

const ATTEMPTS: PendingKind = { name: 'attempts', limit: 5, bytes: 3900 };
const PREFETCHES: PendingKind = { name: 'prefetches', limit: 2, bytes: 3900 };
const RETURNS: PendingKind = { name: 'returns', limit: 10, bytes: 0 };
const RETURN_MS = 24 * 60 * 60 * 1000;

/** A sign-in that this browser has started. */
export interface PendingAttempt extends Attempt {
  returnTo?: string | undefined;
  appState?: unknown;
  /** When an account is being linked: a hash of the login that started the link. */
  linkFor?: string | undefined;
  /** The visitor asked to stay signed in. */
  remember?: boolean | undefined;
}

/** The return path of an attempt that can no longer be finished. */
interface WayBack extends Pending {
  state: string;
}

export class Attempts {
  private readonly real: PendingList<PendingAttempt>;
  private readonly prefetched: PendingList<PendingAttempt>;
  /** Not kept in cookies, which have no room to spare. */
  private readonly waysBack: PendingList<WayBack> | undefined;

  constructor(
    private readonly req: SignInRequest,
    private readonly sealing: Sealing | undefined,
    /**
     * For a cookie that anyone could have forged: returns the attempt's harmless fields, or `[]`.
     */
    private readonly sift: (attempt: PendingAttempt) => PendingAttempt | [] = (it) => it,
  ) {
    this.real = pendingIn(req, ATTEMPTS, sealing);
    this.prefetched = pendingIn(req, PREFETCHES, sealing);
    this.waysBack = this.isCopyable ? undefined : pendingInSession(req, RETURNS);
  }

  get isCopyable(): boolean {
    return this.real.isCopyable;
  }

  /** Whether the request lacks the session cookie or, with no session, every attempt's cookie. */
  get isCookieMissing(): boolean {
    const { req, sealing } = this;
    if (!sealing || findSession(req)) return isNewSession(req);
    return ![ATTEMPTS, PREFETCHES].some((kind) => hasSealedCookie(req, kind, sealing));
  }

  live(): PendingAttempt[] {
    return [...this.real.live(), ...this.prefetched.live()].flatMap(this.sift);
  }

  /** The return path of an attempt that has expired, or was dropped to make room. It is unchecked. */
  lapsed(state: unknown): Pending | undefined {
    const known = [...this.real.all(), ...this.prefetched.all(), ...(this.waysBack?.live() ?? [])];
    const found = known.find((it) => it.state === state && state !== undefined);
    return found && { expires: found.expires, returnTo: found.returnTo };
  }

  /** Resolves once the store has the attempt. A prefetch replaces only other prefetches. */
  async keep(attempt: PendingAttempt): Promise<void> {
    const isStanding = await rereadPending(this.req, [ATTEMPTS, PREFETCHES, RETURNS]);
    // Saving a session that has ended would bring it back, and its cookie would replace the new one.
    if (!isStanding) return sendNoSessionCookie(this.req);
    if (isPrefetch(this.req)) return this.prefetched.add(attempt).save();
    if (this.isCopyable) this.prefetched.remove();
    const before = this.real.all();
    const after = this.real.add(attempt).all();
    for (const { state, returnTo } of before.filter((it) => !after.includes(it))) {
      if (returnTo) this.waysBack?.add({ state, returnTo, expires: Date.now() + RETURN_MS });
    }
    await this.real.save();
  }

  async drop({ state }: Attempt): Promise<void> {
    const isIt = (attempt: Attempt): boolean => attempt.state === state;
    this.prefetched.remove(isIt);
    await this.real.remove(isIt).save();
  }
}

/** Whether a browser or a router asks for the link ahead of a click, or for an image or a script. */
export function isPrefetch({ method, headers }: SignInRequest): boolean {
  const purposes = ['sec-purpose', 'purpose', 'x-purpose', 'x-sec-purpose', 'x-moz'];
  const destination = String(headers['sec-fetch-dest'] ?? 'document');
  // After a service worker, a click still has its Sec-Fetch-Mode, but not its Sec-Fetch-Dest.
  const isClick =
    headers['sec-fetch-mode'] === 'navigate' || /^(document|i?frame)$/.test(destination);
  return (
    purposes.some((name) => /prefetch|preview/i.test(String(headers[name]))) ||
    'next-router-prefetch' in headers ||
    'x-middleware-prefetch' in headers ||
    method === 'HEAD' ||
    (method === 'GET' && !isClick)
  );
}
