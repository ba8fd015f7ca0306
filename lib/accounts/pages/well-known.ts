// The addresses at which password managers look for the account's pages.
import { redirectTo } from '../../http/pages.js';
import type { Services } from '../gate/services.js';
import type { Result, Route } from '../http/visit.js';

export function wellKnownRoutes({ settings, urls }: Services): Route[] {
  const route = (name: string, result: Result): Route => ({
    method: 'GET',
    path: `/.well-known/${name}`,
    isAtRoot: true,
    handle: () => Promise.resolve(result),
  });
  const password = { answer: redirectTo(urls.of('/account/password'), 302) };
  const passkeys = { json: { enroll: urls.of('/account/passkeys'), manage: urls.of('/account') } };
  return [
    ...(settings.passwords ? [route('change-password', password)] : []),
    ...(settings.passkeys ? [route('passkey-endpoints', passkeys)] : []),
  ];
}
