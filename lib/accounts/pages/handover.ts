// Hands a post's result to the page that follows it, so that a reload does not repeat the post. The
// result is sealed in the database for a few minutes, and only the login that made it can read it.
import { sessionLoginOf } from '../gate/layer.js';
import type { Visit } from '../http/visit.js';

const KEPT_MS = 10 * 60 * 1000;

/** The change is saved by now, so an error here must not turn its answer into a failure. */
export async function handOver(visit: Visit, name: string, value: unknown): Promise<void> {
  const { store, stepSealer } = visit.services;
  const key = keyOf(visit, name);
  if (!key) return;
  await store.steps
    .put(key, stepSealer.seal(value, key), Date.now() + KEPT_MS)
    .catch((error: unknown) => visit.caller.report(error));
}

export async function handedOver<Value>(visit: Visit, name: string): Promise<Value | undefined> {
  const { store, stepSealer } = visit.services;
  const key = keyOf(visit, name);
  return key ? (stepSealer.open(await store.steps.get(key), key) as Value | undefined) : undefined;
}

function keyOf({ services, req }: Visit, name: string): string | undefined {
  const { row, actor } = sessionLoginOf(services, req)?.record ?? {};
  return row === undefined || actor ? undefined : `${name} of ${row}`;
}
