// How the wrapped store decides when a row expires. Known stores are told apart by their fields.
import { fieldsOf, type Fields } from '../../core/values.js';
import { DAY_MS, EXTENSION_SHARE } from '../lifetime.js';

/** How often a session is extended if nothing tells how long its store keeps it. */
const BLIND_EXTENSION_MS = 60_000;

export interface ExpiryRules {
  /** How long the store keeps a session whose cookie has no lifetime, where that can be told. */
  ttlMs: number | undefined;
  /** The longest wait between extensions, for a store that may not follow the cookie. */
  maxWaitMs: number;
}

export function expiryRulesOf(store: Fields): ExpiryRules {
  const options = fieldsOf(store.options);
  const followsCookie = (ttlMs: number | undefined): ExpiryRules => ({
    ttlMs,
    maxWaitMs: Infinity,
  });
  const isRedis = store.scanCount !== undefined;
  const isPgSimple = store.pruneSessions !== undefined;
  const isSequelize = store.sessionModel !== undefined;
  const isMongo = store.collectionP !== undefined;
  const isMemorystore = store.startInterval !== undefined && store.prune !== undefined;

  // connect-redis also takes a function, which sets each row's lifetime whatever its cookie says.
  if (isRedis && typeof store.ttl !== 'function') {
    return followsCookie(store.disableTTL ? undefined : scaled(store.ttl, 1000));
  }
  if (isPgSimple) return followsCookie(scaled(store.ttl, 1000) || DAY_MS);
  if (isSequelize) return followsCookie(scaled(options.expiration, 1));
  if (isMongo) return followsCookie(scaled(options.ttl, 1000));
  if (isMemorystore && !options.ttl) return followsCookie(DAY_MS);

  // The `ttl` of memorystore overrules the cookie, and that of an unknown store may do so too.
  const ttlMs = isMemorystore ? scaled(options.ttl, 1) : undefined;
  const limitMs = ttlMs ?? (scaled(store.ttl ?? options.ttl, 1000) || undefined);
  return {
    ttlMs,
    maxWaitMs: Math.min(BLIND_EXTENSION_MS, (limitMs ?? Infinity) * EXTENSION_SHARE),
  };
}

/** When a session whose lifetime began at `start` is to be extended. */
export function extensionAfter(
  start: number,
  lifetime: number | undefined,
  { ttlMs, maxWaitMs }: ExpiryRules,
): number {
  const keptFor = lifetime ?? ttlMs;
  const waitMs = keptFor === undefined ? BLIND_EXTENSION_MS : keptFor * EXTENSION_SHARE;
  return start + Math.min(waitMs, maxWaitMs);
}

function scaled(value: unknown, unitMs: number): number | undefined {
  return typeof value === 'number' ? value * unitMs : undefined;
}
