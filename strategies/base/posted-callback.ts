// A provider's cross-site POST comes without a SameSite=Lax session cookie, but a GET after it has
// the cookie. So the POST is redirected to a GET. Its form is encrypted, so that the URL shows
// neither the code nor the user's name.
import { Sealer } from '../../lib/core/seal.js';
import { fieldsOf, type Fields } from '../../lib/core/values.js';
import { sendNoSessionCookie, type SignInRequest } from '../../lib/hosts/index.js';
import { stateMismatch, type BaseClient } from '../../lib/oauth/client.js';
import { withQuery } from '../../lib/oauth/http.js';
import type { Outcome } from '../../lib/passport/outcome.js';

export const RELAY_PARAM = 'signin_relay';
const MAX_BYTES = 5000;
const RELAY_MS = 2 * 60 * 1000;

export function relay(
  req: SignInRequest,
  form: Fields,
  client: BaseClient,
  callbackURL: string,
): Outcome {
  const { id_token, ...params } = form; // The one from the token endpoint is used instead.
  // A form that is too long for a URL is refused after the redirect. A failure here could replace
  // the visitor's session cookie.
  const content = { params: fits(params) ? params : {}, expires: Date.now() + RELAY_MS };
  const sealed = sealerOf(client, RELAY_PARAM).seal(content);
  sendNoSessionCookie(req);
  return (actions) => actions.redirect(withQuery(callbackURL, { [RELAY_PARAM]: sealed }), 303);
}

function fits(params: Fields): boolean {
  try {
    return Buffer.byteLength(JSON.stringify(params)) <= MAX_BYTES;
  } catch {
    return false; // It is nested more deeply than the stack allows.
  }
}

/** The form that `relay` encrypted. */
export function relayed(sealed: unknown, client: BaseClient): Fields {
  const { params, expires } = fieldsOf(sealerOf(client, RELAY_PARAM).open(sealed));
  if (Date.now() < Number(expires)) return fieldsOf(params);
  throw stateMismatch();
}

/** Encrypts with a key that all of the app's servers can derive from the client's secret. */
export function sealerOf({ sharedSecret, fingerprint }: BaseClient, purpose: string): Sealer {
  return new Sealer([sharedSecret], `${purpose}:${fingerprint}`);
}
