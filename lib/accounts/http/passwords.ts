import { appRequestOf, hasClientGone } from '../../hosts/index.js';
import { hashFor } from '../../password/hash.js';
import { clientOf } from '../../throttle/address.js';
import { checkedPassword } from '../flows/input.js';
import type { Visit } from './visit.js';

/**
 * Checks the posted password, and returns a function that hashes it. Hashing is slow, so a route
 * makes its other checks first.
 */
export async function checkedNewPassword(
  { services: { settings }, req, body }: Visit,
  { email, username }: { email?: string | null | undefined; username?: string | null | undefined },
): Promise<() => Promise<string>> {
  const context = [settings.name, username, email, email?.split('@')[0]];
  const password = await checkedPassword(body.password, context);
  const client = await clientOf(appRequestOf(req), undefined);
  return () => hashFor({ client, hasGone: () => hasClientGone(req) }, password, settings.cost);
}
