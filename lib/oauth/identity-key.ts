// Apps store these keys permanently, so their format must never change.
import { createHmac } from 'node:crypto';
import { misconfigured } from '../core/errors.js';
import { checkOptions, secretKey } from '../core/options.js';

/** `gitlab`, or `gitlab@git.example.com:8443/tools` for a server of one's own. */
export function keyPrefixFor(provider: string, selfHosted: string | undefined): string {
  if (selfHosted === undefined) return provider;
  const { host, pathname } = new URL(selfHosted);
  return `${provider}@${host}${pathname.replace(/\/+$/, '')}`;
}

export function pseudonymousId(plainKey: string, secret: string | Uint8Array): string {
  return createHmac('sha256', secret).update(plainKey).digest('hex');
}

/** The provider, then perhaps a host, a port and a path, up to the colon before the ID. */
const PREFIX = /^[^:@]+(@(\[[^\]]+\]|[^:/]+)(:\d+(?=[:/]))?(\/[^:]*)?)?(?=:.)/;

/**
 * Converts a stored key to the one that the option `pseudonymSecret` gives. Pass the key's `prefix`
 * if a colon makes it unclear where the ID starts. For example, in `oidc@id.example:123:abc` the ID
 * `123:abc` looks like a port, so pass `'oidc@id.example'`. The same goes for a `keyPrefix` or a
 * path with a colon in it.
 */
export function pseudonymOf(
  plainKey: string,
  secret: string | Uint8Array,
  prefix?: string,
): string {
  const checked = checkOptions('pseudonymOf', { secret }, { secret: secretKey });
  const start = prefix ?? PREFIX.exec(plainKey)?.[0];
  if (typeof plainKey !== 'string' || start === undefined || !plainKey.startsWith(`${start}:`)) {
    throw misconfigured("pseudonymOf: the key must have the form '<prefix>:<id>'.");
  }
  return `${start}:${pseudonymousId(plainKey, checked.secret)}`;
}
