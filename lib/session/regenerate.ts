// A login or logout regenerates the session, which gives it a new ID and wipes its data.
// These functions copy chosen keys into the new session.
import { isIsolatedKey, isSignInKey } from '../core/session-keys.js';
import type { Fields } from '../core/values.js';
import {
  canReread,
  endsForGood,
  entriesOf,
  findSession,
  interceptRegenerate,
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
import { announceRegeneration, survivorsOfRegeneration } from './regeneration-notes.js';

export type KeyFilter = (key: string) => boolean;

/** A request to keep some keys when the session is regenerated. */
interface KeepRule {
  keep: KeyFilter;
  /** These are not kept, whatever another rule says. */
  drop?: KeyFilter;
  /** Applies each time that this request regenerates the session, and not just the next time. */
  always?: boolean;
  /** This request has just written the keys, so they are not read from the store again. */
  unsaved?: boolean;
  /** No other rule's keys are kept. */
  alone?: boolean;
  /** Runs once the new session is there. */
  after?(fresh: Session, old: Fields): void;
}

const rules = new RequestSlot<KeepRule[]>();

/** Keeps the chosen keys the next time that this request regenerates the session. */
export function keepWhenRegenerated(req: SignInRequest, rule: KeepRule): void {
  rules.set(req, [...(rules.get(req) ?? []), rule]);
  interceptRegenerate(req, (run) => regenerateByRules(req, run));
}

/** Ends the stored session, and starts one that has only the chosen keys. The caller saves it. */
export async function regenerateKeeping(req: SignInRequest, keep: KeyFilter): Promise<void> {
  await catchUp(req, keep);
  // They are dropped here because some session middleware keeps its data when it regenerates.
  dropKeys(requireSession(req), (key) => !keep(key));
  // Saving and regenerating each end the old login, so it ends even if the store fails at one.
  await save(req).catch(() => undefined);
  keepWhenRegenerated(req, { keep, alone: true });
  await regenerate(req);
}

/**
 * Like `regenerateKeeping`, for a sign-out with nothing to keep. It skips store calls where that is
 * safe.
 */
export async function regenerateEmpty(req: SignInRequest, keep: KeyFilter): Promise<void> {
  // If an isolated Passport is mounted, another tab may have stored its login meanwhile.
  const isShared = rules.get(req)?.some(({ always }) => always);
  if (isShared || !endsForGood(req)) return regenerateKeeping(req, keep);
  dropKeys(requireSession(req), () => true);
  keepWhenRegenerated(req, { keep, alone: true, unsaved: true });
  await regenerate(req);
}

async function regenerateByRules(req: SignInRequest, run: () => Promise<unknown>): Promise<void> {
  const all = rules.get(req) ?? [];
  const alone = all.findLast((rule) => rule.alone);
  const active = alone ? [alone] : all;
  rules.set(
    req,
    all.filter(({ always }) => always),
  );
  if (active.length === 0) return void (await run());

  const keepersOf = (key: string): KeepRule[] =>
    active.some(({ drop }) => drop?.(key)) ? [] : active.filter(({ keep }) => keep(key));
  const isKept = (key: string): boolean => keepersOf(key).length > 0;
  if (!active.every(({ unsaved }) => unsaved)) {
    await catchUp(req, (key) => isKept(key) && !keepersOf(key).some(({ unsaved }) => unsaved));
  }
  const old = Object.fromEntries(entriesOf(requireSession(req)));
  const kept = Object.fromEntries(Object.entries(old).filter(([key]) => isKept(key)));

  const holdsOthersData = Object.keys(kept).some(alone ? isData : isIsolatedKey);
  const forward = holdsOthersData && canReread(req) && (await announceRegeneration(req, kept));
  try {
    await run();
  } finally {
    const fresh = findSession(req);
    if (fresh) {
      for (const [key, value] of Object.entries(kept)) write(fresh, key, value);
      for (const rule of all) rule.after?.(fresh, old);
    }
  }
  if (forward) await forward();
}

/**
 * Reads the logins and unfinished sign-ins among the chosen keys from the store again. This
 * request's copy may be seconds old, and could bring back a login that has ended meanwhile.
 */
async function catchUp(req: SignInRequest, keep: KeyFilter): Promise<void> {
  if (!canReread(req)) return;
  const session = requireSession(req);
  const stored = await readRow(req, storedIdOf(req)!);
  if (!stored) {
    const survives = await survivorsOfRegeneration(req, session);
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
