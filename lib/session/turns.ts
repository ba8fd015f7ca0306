// Tabs that open in the same instant send the same cookies, and so would choose the same unused
// cookie name. A counter makes them choose different ones. If they reach different processes they
// can still collide, and one then fails with `state_mismatch`.
import { createHash, getRandomValues } from 'node:crypto';
import { clientAddressOf, type SignInRequest } from '../hosts/index.js';

/**
 * Each browser has its own counter, so that other visitors do not disturb the order. Counters start
 * at random, or two processes that take turns would stay in step and choose the same name.
 */
const counts = getRandomValues(new Uint32Array(4096));

/** A number that goes up by one each time that this browser asks this process. */
export function nextTurnOf(req: SignInRequest): number {
  const { 'user-agent': agent, 'x-forwarded-for': forwardedFor } = req.headers;
  const browser = JSON.stringify([clientAddressOf(req), forwardedFor, agent]);
  const index = createHash('sha256').update(browser).digest().readUInt16BE() % counts.length;
  return counts[index]!++;
}
