// The thread pool belongs to the process, so this is the one piece of state that is not a strategy's.
import { availableParallelism } from 'node:os';
import { SignInError } from '../errors.js';

const MAX_WAITING = 256;

/** How many hashes may run at once, so that files and DNS keep a thread. */
export function slotCount(cores: number, poolSetting = '4'): number {
  const threads = Number.parseInt(poolSetting) || 1; // As libuv reads it.
  return Math.max(1, Math.min(cores, threads - 1));
}

let free = slotCount(availableParallelism(), process.env.UV_THREADPOOL_SIZE);
const waiting: (() => void)[] = [];

/** Runs `work`, which may make one bcrypt call at a time, in its turn. Throws `busy` if too many wait. */
export async function inHashingSlot<T>(work: () => Promise<T>): Promise<T> {
  if (free > 0) free--;
  else if (waiting.length < MAX_WAITING) await new Promise<void>((start) => waiting.push(start));
  else throw new SignInError('busy', 'The server is busy. Try again in a moment.');
  try {
    return await work();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else free++;
  }
}
