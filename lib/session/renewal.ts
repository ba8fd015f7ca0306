// A login or logout renews the session, which wipes it. These keep what has to outlive that.
import type { SignInRequest } from '../passport/request.js';
import {
  defineMethod,
  entriesOf,
  findSession,
  regenerate,
  requireSession,
  save,
  write,
  type Session,
} from './session.js';

type KeyFilter = (key: string) => boolean;

/** Copies the chosen keys across the next renewal in this request, or across all of them. */
export function carryThroughRenewal(
  req: SignInRequest,
  keep: KeyFilter,
  { always = false } = {},
): void {
  const session = requireSession(req);
  const original = session.regenerate;

  defineMethod(session, 'regenerate', (...args: unknown[]) => {
    defineMethod(session, 'regenerate', original);
    const kept = entriesOf(session).filter(([key]) => keep(key));
    return callThen(original.bind(session), args, () => {
      const renewed = findSession(req);
      if (!renewed) return;
      for (const [key, value] of kept) write(renewed, key, value);
      if (always) carryThroughRenewal(req, keep, { always });
    });
  });
}

/** Runs `after` when `method` ends, whether it takes a callback, gives a promise or is synchronous. */
function callThen(method: Session['regenerate'], args: unknown[], after: () => void): unknown {
  const done = args.at(-1);
  if (typeof done === 'function') {
    return method(...args.slice(0, -1), (error: unknown) => {
      after();
      (done as (error: unknown) => void)(error);
    });
  }
  const result = method(...args);
  if (result instanceof Promise) return result.finally(after);
  after();
  return result;
}

/** Ends the stored session, and starts one that has only the chosen keys. The caller saves it. */
export async function renewKeeping(req: SignInRequest, keep: KeyFilter): Promise<void> {
  const session = requireSession(req);
  for (const [key] of entriesOf(session)) {
    // Dropped here because koa-session and cookie-session keep their data through a renewal.
    if (!keep(key) && key !== 'cookie') write(session, key, undefined);
  }
  // Two ways to end the old login, so that it ends even if the store fails at one of them.
  await save(req).catch(() => undefined);
  carryThroughRenewal(req, keep);
  await regenerate(req);
}
