// A browser in which a user has given their second factor, and asked not to be asked again. Its
// cookie is stored in browsers, so keep the format.
import { digestOf } from '../core/crypto.js';
import { Sealer } from '../core/seal.js';
import type { UserId } from '../core/users.js';
import { isTicked } from '../core/values.js';
import {
  addCookie,
  bodyOf,
  cookiesOf,
  instanceOf,
  mayBeSecure,
  type SignInRequest,
} from '../hosts/index.js';
import { isRecent } from '../session/login-record.js';
import type { SetUp } from './set-up.js';

/** How many users of a shared browser the cookie remembers. The oldest is dropped. */
const MAX_USERS = 5;

interface StampedUser {
  id: UserId;
  stamp: string | undefined;
}

/** The cookie holds a sealed list of these. They are hashes, so that its size shows nothing. */
interface Trust {
  user: string;
  stamp: string;
  /** When the second factor was given, so that a shorter `trustFor` applies at once. */
  at: number;
  expires: number;
}

export function isTrustedBrowser(setUp: SetUp, req: SignInRequest, login: StampedUser): boolean {
  const { user, stamp } = hashesOf(login);
  return trustsIn(setUp, req).some((it) => it.user === user && it.stamp === stamp);
}

/** Leaves the cookie, if the form with the second factor asks for that. */
export function trustIfAsked(setUp: SetUp, req: SignInRequest, login: StampedUser): void {
  if (!isTicked(bodyOf(req).trust)) return;
  const seconds = setUp.settings.secondFactor?.trustFor;
  if (!seconds) {
    return setUp.warn(
      'A second factor has the field "trust". It has no effect without "trustFor".',
    );
  }
  const at = Date.now();
  const added = { ...hashesOf(login), at, expires: at + seconds * 1000 };
  const others = trustsIn(setUp, req).filter(({ user }) => user !== added.user);
  const name = cookieNameOf(req);
  const value = sealerOf(setUp).seal([...others, added].slice(-MAX_USERS), name);
  const secure = mayBeSecure(req) ? '; Secure' : '';
  addCookie(req, `${name}=${value}; Max-Age=${seconds}; Path=/; HttpOnly; SameSite=Lax${secure}`);
}

function trustsIn(setUp: SetUp, req: SignInRequest): Trust[] {
  const seconds = setUp.settings.secondFactor?.trustFor;
  const name = cookieNameOf(req);
  const sealed = cookiesOf(req).find(([it]) => it === name)?.[1];
  if (!seconds || !sealed) return [];
  const trusts = (sealerOf(setUp).open(sealed, name) ?? []) as Trust[];
  return trusts.filter(({ at, expires }) => isRecent(at, seconds) && Date.now() < expires);
}

function hashesOf({ id, stamp }: StampedUser): Pick<Trust, 'user' | 'stamp'> {
  return { user: digestOf(String(id)).slice(0, 22), stamp: digestOf(stamp).slice(0, 22) };
}

function cookieNameOf(req: SignInRequest): string {
  // The prefix keeps another subdomain, or plain HTTP, from planting one.
  const name = ['signin', 'trusted', instanceOf(req)].filter(Boolean).join('.');
  return mayBeSecure(req) ? `__Host-${name}` : name;
}

function sealerOf({ settings }: SetUp): Sealer {
  return new Sealer(settings.secret!, 'trusted-browser-v1');
}
