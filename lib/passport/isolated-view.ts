import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import type { Fields } from '../values.js';
import { appRequestOf, ISOLATION, type SignInRequest } from './request.js';

/** What every Passport writes to a request, and would so take from the host's. */
const PASSPORT_FIELDS = (
  'login logIn logout logOut isAuthenticated isUnauthenticated ' +
  '_passport _sessionManager _userProperty'
).split(' ');

/** What Express and common middleware add to Node's request. */
const REQUEST_FIELDS = (
  'user account authInfo passport session sessionID sessionStore sessionOptions flash csrfToken ' +
  'app res next route baseUrl originalUrl path params param query body file files cookies ' +
  'signedCookies secret get header accepts acceptsCharsets acceptsEncodings acceptsLanguages is ' +
  'range protocol secure ip ips subdomains host hostname fresh stale xhr id log ctx request'
).split(' ');

export function isRequestField(name: string): boolean {
  return (
    [...PASSPORT_FIELDS, ...REQUEST_FIELDS].includes(name) ||
    name in new IncomingMessage(new Socket())
  );
}

/**
 * The request, except that Passport's own fields are kept apart from the host's. `signedIn` tracks
 * the requests whose user was set through such a view.
 */
export function isolatedView(
  req: SignInRequest,
  name: string,
  signedIn: WeakSet<SignInRequest>,
): SignInRequest {
  const request = appRequestOf(req);
  const own: Fields = Object.fromEntries(PASSPORT_FIELDS.map((field) => [field, undefined]));
  Object.assign(own, { _userProperty: name, [ISOLATION]: { name, request } });
  const holderOf = (key: PropertyKey): object => (Object.hasOwn(own, key) ? own : request);
  return new Proxy(request, {
    get: (_request, key): unknown => Reflect.get(holderOf(key), key),
    set(_request, key, value) {
      if (key === name) signedIn[value ? 'add' : 'delete'](request);
      // `initialize({ userProperty })` must not point this instance at the host's user.
      return key === '_userProperty' || Reflect.set(holderOf(key), key, value);
    },
  });
}
