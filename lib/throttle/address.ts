import { isIPv6 } from 'node:net';
import { askApp } from '../core/deadline.js';
import { textOf, type Awaitable } from '../core/values.js';
import { clientAddressOf, type SignInRequest } from '../hosts/index.js';

/** How a throttle tells one client from another. */
export interface ClientOptions {
  /**
   * Returns the client's IP address. Read a header here only if your proxy always overwrites it. An
   * IPv6 /64 network counts as one client, and so do all requests with no address. Default:
   * `req.ip`, which follows your framework's setting for trusted proxies.
   */
  addressOf?(
    this: void,
    req: SignInRequest & { ip?: string | undefined },
  ): Awaitable<string | null | undefined>;
}

/** The client that a request is counted for. All requests without an address are one client. */
export async function clientOf(
  req: SignInRequest,
  addressOf: ClientOptions['addressOf'],
): Promise<string> {
  const address = addressOf
    ? await askApp('addressOf', () => addressOf(req))
    : clientAddressOf(req);
  return networkOf(textOf(address)?.trim() ?? '');
}

/** What counts as one client: an IPv4 address or an IPv6 /64. Other text stands for itself. */
export function networkOf(address: string): string {
  // Some proxies add the client's port, which changes with every connection.
  const [, inBrackets, beforePort] = /^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/.exec(address) ?? [];
  const host = inBrackets ?? beforePort ?? address;
  if (!isIPv6(host)) return host;
  const groups = groupsOf(host);
  // IPv4-mapped addresses all lie in one /64, so count them as IPv4.
  if (groups.slice(0, 6).join(':') === '0:0:0:0:0:ffff') {
    const hex = groups.slice(6).map((group) => group.padStart(4, '0'));
    return Buffer.from(hex.join(''), 'hex').join('.');
  }
  return `${groups.slice(0, 4).join(':')}::/64`;
}

/** The eight groups, as the URL parser writes them: hexadecimal, lower case, no leading zeros. */
function groupsOf(address: string): string[] {
  const { hostname } = new URL(`http://[${address.replace(/%.*/, '')}]`);
  const [head = [], tail = []] = hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
}
