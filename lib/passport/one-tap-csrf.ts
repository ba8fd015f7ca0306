// A foreign page could post its owner's ID token, and so sign the visitor in to the wrong account.
import { sameSecret } from '../crypto.js';
import { SignInError } from '../errors.js';
import type { SignInRequest } from './request.js';
import { fieldsOf, textOf } from '../values.js';

const NAME = 'g_csrf_token';

/** Throws unless the post has a matching cookie and field, or has neither and needs neither. */
export function checkNotForged({ headers, body }: SignInRequest): void {
  const field = fieldsOf(body)[NAME];
  const cookies = cookiesNamed(NAME, headers.cookie);
  if (field === undefined && cookies.length === 0 && !mayBeForeign(headers)) return;

  const posted = textOf(field);
  if (posted !== undefined && cookies.some((cookie) => sameSecret(cookie, posted))) return;
  throw new SignInError(
    'state_mismatch',
    `The ${NAME} cookie and field are missing or differ. Please sign in again. Only a JSON post ` +
      'from this site or from an app may leave both out.',
  );
}

function cookiesNamed(name: string, header = ''): string[] {
  const pairs = header.split(';').map((pair) => pair.trim());
  return pairs
    .filter((pair) => pair.startsWith(`${name}=`))
    .map((pair) => pair.slice(name.length + 1));
}

function mayBeForeign(headers: SignInRequest['headers']): boolean {
  const { 'content-type': type = '', 'sec-fetch-site': site, origin, host } = headers;
  // Any page can post a form, text or a body of no type, whatever the app's parser makes of it.
  if (!/^application\/json\s*(;|$)/i.test(type)) return true;
  // JSON needs the consent of CORS, which many apps give to everyone.
  if (site !== undefined) return !/^(same-origin|same-site|none)$/.test(String(site));
  // Older browsers, and all on plain HTTP, send only this. Mobile apps send neither.
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host);
}
