// Tabs that open in the same instant see the same cookies, and so would choose the same free name.
import { createHash, getRandomValues } from 'node:crypto';
import { clientAddressOf, type SignInRequest } from '../hosts/index.js';

/**
 * Browsers count apart, so that other visitors do not disturb the order. Each count starts at
 * random, or two processes that get requests by turns would stay in step and always choose alike.
 */
const counts = getRandomValues(new Uint32Array(4096));

/** A number that goes up by one each time that this browser asks this process. */
export function nextTurnOf(req: SignInRequest): number {
  const { 'user-agent': agent, 'x-forwarded-for': forwardedFor } = req.headers;
  const browser = JSON.stringify([clientAddressOf(req), forwardedFor, agent]);
  const index = createHash('sha256').update(browser).digest().readUInt16BE() % counts.length;
  return counts[index]!++;
}
