// A provider's cross-site POST comes without a SameSite=Lax session cookie, but a GET after it
// has the cookie. So the POST is redirected to a GET, sealed to keep code and name out of the URL.
import { hkdfSync } from 'node:crypto';
import { EncryptJWT, jwtDecrypt } from 'jose';
import { sendNoSessionCookie, type SignInRequest } from '../hosts/index.js';
import { stateMismatch, type BaseClient } from '../oauth/client.js';
import { withQuery } from '../oauth/http.js';
import { fieldsOf, type Fields } from '../values.js';
import type { Outcome } from './strategy.js';

export const RELAY_PARAM = 'signin_relay';
const MAX_BYTES = 5000;

type Sealer = Pick<BaseClient, 'sharedSecret' | 'fingerprint'>;

export async function relay(
  req: SignInRequest,
  form: Fields,
  client: Sealer,
  callbackURL: string,
): Promise<Outcome> {
  const { id_token, ...params } = form; // The one from the token endpoint is used instead.
  // Too much for a URL is refused after the redirect, where a failure cannot cost the cookie.
  const fits = Buffer.byteLength(JSON.stringify(params)) <= MAX_BYTES;
  const sealed = await new EncryptJWT({ params: fits ? params : {} })
    .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
    .setExpirationTime('2 minutes')
    .encrypt(keyOf(client));
  sendNoSessionCookie(req);
  return (host) => host.redirect(withQuery(callbackURL, { [RELAY_PARAM]: sealed }), 303);
}

/** The form that `relay` sealed. */
export async function relayed(sealed: unknown, client: Sealer): Promise<Fields> {
  try {
    const { payload } = await jwtDecrypt(sealed as string, keyOf(client), {
      keyManagementAlgorithms: ['dir'],
      contentEncryptionAlgorithms: ['A256GCM'],
    });
    return fieldsOf(payload.params);
  } catch {
    throw stateMismatch();
  }
}

function keyOf({ sharedSecret, fingerprint }: Sealer): Uint8Array {
  return new Uint8Array(hkdfSync('sha256', sharedSecret, fingerprint, RELAY_PARAM, 32));
}
