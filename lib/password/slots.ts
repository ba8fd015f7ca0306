// Limits how many hashes run at once. The thread pool belongs to the process, so all strategies
// share this state.
import { AsyncLocalStorage } from 'node:async_hooks';
import { availableParallelism } from 'node:os';
import { Refused } from '../core/refusals.js';
import { FairQueue } from './fair-queue.js';

const MAX_WAITING = 256;
const FLOOD_PAUSE_MS = 500;

/** Who a hash is for. */
export interface Asker {
  /** The client's address. The app's own calls have none, and together count as one client. */
  client?: string;
  hasGone?: () => boolean;
}

interface Waiter extends Asker {
  start: () => void;
  refuse: () => void;
}

/** How many hashes may run at once, so that files and DNS keep a thread. */
export function slotCount(cores: number, poolSetting = '4'): number {
  const threads = Number.parseInt(poolSetting) || 1; // As libuv reads it.
  return Math.max(1, Math.min(cores, threads - 1));
}

let free = slotCount(availableParallelism(), process.env.UV_THREADPOOL_SIZE);
const waiting = new FairQueue<Waiter>(MAX_WAITING);
const loans = new AsyncLocalStorage<object>();
const openLoans = new Set<object | undefined>();

/**
 * Waits for a free hashing slot, and runs `work`, which may make one bcrypt call at a time. Throws
 * `busy` without running it if the queue has no room or the client has disconnected.
 */
export async function inHashingSlot<T>(work: () => Promise<T>, asker: Asker = {}): Promise<T> {
  if (openLoans.has(loans.getStore())) return work();
  if (asker.hasGone?.()) throw new Refused('busy');
  if (free > 0) free--;
  else if (!(await turnOf(asker))) throw new Refused('busy');
  try {
    return await work();
  } finally {
    waiting.sendToBack(asker.client);
    passSlotOn();
  }
}

/** Lets the app's code hash in the slot that the caller holds. If it queued, it could deadlock. */
export async function lendingSlot<T>(work: () => Promise<T>): Promise<T> {
  const loan = {};
  openLoans.add(loan);
  try {
    return await loans.run(loan, work);
  } finally {
    openLoans.delete(loan);
    // An enabled AsyncLocalStorage slows down every promise in the process.
    if (openLoans.size === 0) loans.disable();
  }
}

/** Gives true once the asker has a slot, or false if it has lost its place. */
function turnOf(asker: Asker): Promise<boolean> {
  if (waiting.isFull) {
    for (const gone of waiting.remove((waiter) => waiter.hasGone?.())) gone.refuse();
  }
  return new Promise((resolve) => {
    const waiter = { ...asker, start: () => resolve(true), refuse: () => resolve(false) };
    const loser = waiting.add(asker.client, waiter);
    // Delay the refusal of a flood. It retries at once, which would take CPU from the hashes.
    const isFlood = loser?.client !== undefined && waiting.has(loser.client);
    if (isFlood) setTimeout(loser.refuse, FLOOD_PAUSE_MS);
    else loser?.refuse();
  });
}

function passSlotOn(): void {
  for (let next = waiting.take(); next; next = waiting.take()) {
    if (!next.hasGone?.()) return next.start();
    next.refuse();
  }
  free++;
}
