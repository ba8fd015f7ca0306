// A login or logout renews the session, which wipes it. These keep what has to outlive that.
import {
  defineHidden,
  entriesOf,
  findSession,
  regenerate,
  requireSession,
  reread,
  save,
  write,
  type Session,
  type SignInRequest,
} from '../hosts/index.js';
import { isSignInKey } from '../session-keys.js';

type KeyFilter = (key: string) => boolean;

interface Carrying {
  /** Across every renewal in this request, not just the next. */
  always?: boolean;
  /** This request has just written the keys, so the store knows no better. */
  unsaved?: boolean;
}

/** Copies the chosen keys across the next renewal in this request. */
export function carryThroughRenewal(req: SignInRequest, keep: KeyFilter, how: Carrying = {}): void {
  const session = requireSession(req);
  const original = session.regenerate;

  function renew(args: unknown[]): unknown {
    const kept = entriesOf(session).filter(([key]) => keep(key));
    return callThen(original.bind(session), args, () => {
      const renewed = findSession(req);
      if (!renewed) return;
      for (const [key, value] of kept) write(renewed, key, value);
      if (how.always) carryThroughRenewal(req, keep, how);
    });
  }

  defineHidden(session, 'regenerate', (...args: unknown[]) => {
    defineHidden(session, 'regenerate', original);
    const catchingUp = how.unsaved ? undefined : catchUp(req, keep);
    if (!catchingUp) return renew(args);
    // A caller who gave a callback watches no promise.
    return catchingUp.then(() => renew(args)).catch(callbackIn(args));
  });
}

/** Ends the stored session, and starts one that has only the chosen keys. The caller saves it. */
export async function renewKeeping(req: SignInRequest, keep: KeyFilter): Promise<void> {
  await catchUp(req, keep);
  // Dropped here because koa-session keeps its data through a renewal.
  dropKeys(requireSession(req), (key) => !keep(key));
  // Two ways to end the old login, so that it ends even if the store fails at one of them.
  await save(req).catch(() => undefined);
  carryThroughRenewal(req, keep);
  await regenerate(req);
  // Another carrier in this request may have brought back what the store failed to drop.
  dropKeys(requireSession(req), (key) => !keep(key));
}

/**
 * Takes the logins and attempts among the chosen keys from the store. This request's copy may be
 * seconds old, and carrying it to a new ID would revive a login that has ended meanwhile.
 */
function catchUp(req: SignInRequest, keep: KeyFilter): Promise<void> | undefined {
  const session = requireSession(req);
  return reread(req)?.then((stored) => {
    if (!stored) return dropKeys(session, (key) => keep(key) && key !== 'returnTo');
    for (const key of Object.keys({ ...session, ...stored })) {
      if (keep(key) && isSignInKey(key)) write(session, key, stored[key]);
    }
  });
}

function dropKeys(session: Session, which: KeyFilter): void {
  for (const [key] of entriesOf(session)) {
    if (key !== 'cookie' && which(key)) write(session, key, undefined);
  }
}

/** Runs `after` when `method` ends, whether it takes a callback, gives a promise or is synchronous. */
function callThen(method: Session['regenerate'], args: unknown[], after: () => void): unknown {
  const done = callbackIn(args);
  if (done) {
    return method(...args.slice(0, -1), (error: unknown) => {
      after();
      done(error);
    });
  }
  const result = method(...args);
  if (result instanceof Promise) return result.finally(after);
  after();
  return result;
}

function callbackIn(args: unknown[]): ((error: unknown) => void) | undefined {
  const last = args.at(-1);
  return typeof last === 'function' ? (last as (error: unknown) => void) : undefined;
}
