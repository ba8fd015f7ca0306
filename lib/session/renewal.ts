// A login or logout renews the session, which wipes it. These keep what has to outlive that.
import {
  canReread,
  endsForGood,
  entriesOf,
  findSession,
  interceptRenewals,
  readRow,
  regenerate,
  RequestSlot,
  requireSession,
  save,
  storedIdOf,
  write,
  type Session,
  type SignInRequest,
} from '../hosts/index.js';
import { isIsolatedKey, isSignInKey } from '../session-keys.js';
import type { Fields } from '../values.js';
import { announceRenewal, survivorsOfRenewal } from './renewal-notes.js';

export type KeyFilter = (key: string) => boolean;

interface Carrier {
  keep: KeyFilter;
  /** These are not kept, whatever another carrier says. */
  drop?: KeyFilter;
  /** Across every renewal in this request, not just the next. */
  always?: boolean;
  /** This request has just written the keys, so the store knows no better. */
  unsaved?: boolean;
  /** No other carrier's keys are kept. */
  alone?: boolean;
  /** Runs once the new session is there. */
  after?(renewed: Session, old: Fields): void;
}

const carriers = new RequestSlot<Carrier[]>();

/** Copies the chosen keys across the next renewal in this request. */
export function carryThroughRenewal(req: SignInRequest, carrier: Carrier): void {
  carriers.set(req, [...(carriers.get(req) ?? []), carrier]);
  interceptRenewals(req, (renew) => renewCarrying(req, renew));
}

/** Ends the stored session, and starts one that has only the chosen keys. The caller saves it. */
export async function renewKeeping(req: SignInRequest, keep: KeyFilter): Promise<void> {
  await catchUp(req, keep);
  // Dropped here because some session layers keep their data through a renewal.
  dropKeys(requireSession(req), (key) => !keep(key));
  // Two ways to end the old login, so that it ends even if the store fails at one of them.
  await save(req).catch(() => undefined);
  carryThroughRenewal(req, { keep, alone: true });
  await regenerate(req);
}

/** The same for a sign-out whose session has none of those keys, in fewer calls where that is safe. */
export async function renewEmpty(req: SignInRequest, keep: KeyFilter): Promise<void> {
  // An isolated Passport that has met this request may have stored something from another tab.
  const isShared = carriers.get(req)?.some(({ always }) => always);
  if (isShared || !endsForGood(req)) return renewKeeping(req, keep);
  dropKeys(requireSession(req), () => true);
  carryThroughRenewal(req, { keep, alone: true, unsaved: true });
  await regenerate(req);
}

async function renewCarrying(req: SignInRequest, renew: () => Promise<unknown>): Promise<void> {
  const all = carriers.get(req) ?? [];
  const alone = all.findLast((carrier) => carrier.alone);
  const active = alone ? [alone] : all;
  carriers.set(
    req,
    all.filter(({ always }) => always),
  );
  if (active.length === 0) return void (await renew());

  const keepersOf = (key: string): Carrier[] =>
    active.some(({ drop }) => drop?.(key)) ? [] : active.filter(({ keep }) => keep(key));
  const isKept = (key: string): boolean => keepersOf(key).length > 0;
  if (!active.every(({ unsaved }) => unsaved)) {
    await catchUp(req, (key) => isKept(key) && !keepersOf(key).some(({ unsaved }) => unsaved));
  }
  const old = Object.fromEntries(entriesOf(requireSession(req)));
  const kept = Object.fromEntries(Object.entries(old).filter(([key]) => isKept(key)));

  const holdsOthersData = Object.keys(kept).some(alone ? isData : isIsolatedKey);
  const forward = holdsOthersData && canReread(req) && (await announceRenewal(req, kept));
  try {
    await renew();
  } finally {
    const renewed = findSession(req);
    if (renewed) {
      for (const [key, value] of Object.entries(kept)) write(renewed, key, value);
      for (const carrier of all) carrier.after?.(renewed, old);
    }
  }
  if (forward) await forward();
}

/**
 * Takes the logins and pending sign-ins among the chosen keys from the store. This request's copy
 * may be seconds old, and carrying it to a new ID would revive a login that has ended meanwhile.
 */
async function catchUp(req: SignInRequest, keep: KeyFilter): Promise<void> {
  if (!canReread(req)) return;
  const session = requireSession(req);
  const stored = await readRow(req, storedIdOf(req)!);
  if (!stored) {
    const survives = await survivorsOfRenewal(req, session);
    return dropKeys(session, (key) => keep(key) && key !== 'returnTo' && !survives(key));
  }
  for (const key of Object.keys({ ...session, ...stored })) {
    if (keep(key) && isSignInKey(key)) write(session, key, stored[key]);
  }
}

function dropKeys(session: Session, which: KeyFilter): void {
  for (const [key] of entriesOf(session)) {
    if (isData(key) && which(key)) write(session, key, undefined);
  }
}

function isData(key: string): boolean {
  return key !== 'cookie';
}
