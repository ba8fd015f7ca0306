// Another site could post its own ID token, and so sign the visitor in to the wrong account.
import { sameSecret } from '../../lib/core/crypto.js';
import { SignInError } from '../../lib/core/errors.js';
import { isURL } from '../../lib/core/urls.js';
import { fieldsOf, textOf } from '../../lib/core/values.js';
import { cookiesOf, type SignInRequest } from '../../lib/hosts/index.js';

const NAME = 'g_csrf_token';

/** Throws unless the post has a matching cookie and field, or has neither and needs neither. */
export function checkNotForged(req: SignInRequest): void {
  const field = fieldsOf(req.body)[NAME];
  const cookies = cookiesOf(req).flatMap(([name, value]) => (name === NAME ? value : []));
  if (field === undefined && cookies.length === 0 && !mayBeForeign(req.headers)) return;

  const posted = textOf(field);
  if (posted !== undefined && cookies.some((cookie) => sameSecret(cookie, posted))) return;
  throw new SignInError(
    'state_mismatch',
    `The ${NAME} cookie and field are missing or differ. Please sign in again. Only a JSON post ` +
      'from this site or from an app may leave both out.',
  );
}

function mayBeForeign(headers: SignInRequest['headers']): boolean {
  const { 'content-type': type = '', 'sec-fetch-site': site, origin, host } = headers;
  // Any page can post a form, text or a body of no type, whatever the app's parser makes of it.
  if (!/^application\/json\s*(;|$)/i.test(type)) return true;
  // Another site can post JSON only if CORS allows it, but many apps allow every origin.
  if (site !== undefined) return !/^(same-origin|same-site|none)$/.test(String(site));
  // Older browsers, and all on plain HTTP, send only Origin. Mobile apps send neither header.
  return origin !== undefined && !(isURL(origin) && new URL(origin).host === host);
}
