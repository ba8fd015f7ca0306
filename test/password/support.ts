import { availableParallelism } from 'node:os';
import bcrypt from 'bcrypt';
import { inHashingSlot, slotCount } from '../../lib/password/slots.js';
import { LocalStrategy } from '../../strategies/local.js';

export const SLOTS = slotCount(availableParallelism(), process.env.UV_THREADPOOL_SIZE);
export const PASSWORD = 'correct horse';
export const CHEAP_HASH = bcrypt.hashSync(PASSWORD, 4);

/** A strategy at the lowest cost, over a table that hands out copies, as a database does. */
export function strategyOver(
  table = { ada: { id: 1, passwordHash: CHEAP_HASH } },
  options,
  verify,
) {
  const findUser = async (name) => Object.hasOwn(table, name) && { ...table[name] };
  return new LocalStrategy({ findUser, cost: 4, ...options }, verify);
}

/** One attempt, as a host makes it. Gives `{ code: 'success', user }`, the failure, or `{ error }`. */
export function attempt(strategy, username, password, ip = '192.0.2.1') {
  return outcomeOf(strategy, { body: { username, password }, ip });
}

export function outcomeOf(strategy, req, options) {
  return new Promise((resolve) => {
    Object.assign(Object.create(strategy), {
      success: (user, info) => resolve({ code: 'success', user, info }),
      fail: (failure, status) => resolve({ ...failure, status }),
      error: (error) => resolve({ code: 'error', error }),
    }).authenticate({ headers: {}, ...req }, options);
  });
}

/** Makes `count` attempts one after another, and counts their outcomes by code. */
export async function repeat(count, makeAttempt) {
  const outcomes = [];
  for (let index = 0; index < count; index++) outcomes.push(await makeAttempt(index));
  return tally(outcomes);
}

export function tally(outcomes) {
  const counts = {};
  for (const { code } of outcomes) counts[code] = (counts[code] ?? 0) + 1;
  return counts;
}

/** Runs `work`, and gives the rounds that real bcrypt did and the most calls it had at once. */
export async function bcryptWork(work) {
  const { compare, hash } = bcrypt;
  const seen = { rounds: 0, mostAtOnce: 0 };
  let running = 0;
  const watched = (call) => async (key, setting) => {
    const isReal = typeof setting === 'number' || /^\$2b\$\d\d\$[./\w]{22,}$/.test(setting);
    if (isReal) seen.rounds += 2 ** (typeof setting === 'number' ? setting : +setting.slice(4, 6));
    seen.mostAtOnce = Math.max(seen.mostAtOnce, ++running);
    return call(key, setting).finally(() => running--);
  };
  Object.assign(bcrypt, { compare: watched(compare), hash: watched(hash) });
  try {
    await work();
    return seen;
  } finally {
    Object.assign(bcrypt, { compare, hash });
  }
}

/** Takes every hashing slot, and by default every place in the queue, until `close`. */
export async function fillQueue(count = 2000) {
  let release;
  const held = new Promise((resolve) => (release = resolve));
  const queue = { running: 0, refused: 0 };
  const jobs = Array.from({ length: count }, (_, index) =>
    inHashingSlot(() => (queue.running++, held), { client: `client ${index}` }).catch(
      () => queue.refused++,
    ),
  );
  await new Promise(setImmediate);
  return {
    running: queue.running,
    waiting: jobs.length - queue.running - queue.refused,
    close: () => (release(), Promise.all(jobs)),
  };
}

/** Takes every hashing slot, and leaves the queue empty. */
export const holdSlots = () => fillQueue(SLOTS);

export const rejectionOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It did not reject.')),
    (error) => error,
  );
