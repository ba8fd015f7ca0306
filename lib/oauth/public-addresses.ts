// Which IP addresses are on the public internet, by IANA's registries of special-purpose addresses.
import { BlockList, isIP } from 'node:net';
import { must } from '../core/options.js';

const SPECIAL = [
  '0.0.0.0/8', // This host
  '10.0.0.0/8', // Private
  '100.64.0.0/10', // Carriers' and clouds' own networks
  '127.0.0.0/8', // Loopback
  '168.63.129.16/32', // Azure's host agent, which no registry lists
  '169.254.0.0/16', // Link-local, with the clouds' metadata services
  '172.16.0.0/12', // Private
  '192.0.0.0/24', // Protocols' own
  '192.0.2.0/24', // Documentation
  '192.88.99.0/24', // 6to4 relays
  '192.168.0.0/16', // Private
  '198.18.0.0/15', // Benchmarks
  '198.51.100.0/24', // Documentation
  '203.0.113.0/24', // Documentation
  '224.0.0.0/3', // Multicast, reserved and broadcast
  '2001::/23', // Protocols' own, with Teredo
  '2001:db8::/32', // Documentation
  '2002::/16', // 6to4, which wraps any IPv4 address
  '3fff::/20', // Documentation
];

/** The rest of IPv6 is local, reserved, or another way to write an IPv4 address. */
const GLOBAL_IPV6 = ['2000::/3'];

/** Gives a test for an IP address: whether it is public, or else in `allowed`. */
export function addressRule(allowed: BlockList | undefined): (address: string) => boolean {
  const [special, globalIPv6] = [subnets(SPECIAL), subnets(GLOBAL_IPV6)];
  return (address) => {
    if (!isIP(address)) return false;
    const family = familyOf(address);
    if (allowed?.check(address, family)) return true;
    if (family === 'ipv6' && !globalIPv6.check(address, family)) return false;
    return !special.check(address, family);
  };
}

/** Checks an option that lists IP addresses and subnets. */
export function subnets(value: unknown): BlockList {
  const complaint = "must be a list of IP addresses or subnets, such as ['10.1.0.0/16']";
  must(Array.isArray(value), complaint);
  const list = new BlockList();
  for (const entry of value) {
    const [, address = '', bits] = /^([^/]+)(?:\/(\d+))?$/.exec(String(entry)) ?? [];
    const most = isIP(address) === 4 ? 32 : 128;
    must(isIP(address) && Number(bits ?? most) <= most, complaint);
    list.addSubnet(address, Number(bits ?? most), familyOf(address));
  }
  return list;
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 4 ? 'ipv4' : 'ipv6';
}
