// With no session, sign-ins under way are kept in encrypted ("sealed") cookies. Each has a cookie
// of its own, so that two tabs do not overwrite each other. Each kind has a fixed set of cookie
// names, so that cookies cannot pile up.
import type { Sealer } from '../core/seal.js';
import { PENDING_NAMES, type PendingName } from '../core/session-keys.js';
import { isFields } from '../core/values.js';
import {
  addCookie,
  cookiesOf,
  findSession,
  instanceOf,
  RequestSlot,
  type SignInRequest,
} from '../hosts/index.js';
import {
  pendingInSession,
  PendingList,
  type Pending,
  type PendingKind,
  type Place,
} from './pending.js';
import { nextTurnOf } from './turns.js';

/** How the cookies of one request are encrypted. */
export interface Sealing {
  sealer: Sealer;
  /** Whether the site is on HTTPS. */
  isSecure: boolean;
}

/** How long a cookie outlives its entry, so that a slow visitor keeps their return path. */
const WAY_BACK_MS = 60 * 60 * 1000;

const COOKIE_NAME = new RegExp(
  `^(?:__Host-)?signin\\.(?:${PENDING_NAMES.join('|')})(?:\\.(?<instance>[\\w-]+))?\\.\\d+$`,
);

/** The request's cookies, with the changes that its response will make. */
const jars = new RequestSlot<Map<string, string>>();

/** The list in the request's session. With no session, it is in cookies that `sealing` encrypts. */
export function pendingIn<Entry extends Pending>(
  req: SignInRequest,
  kind: PendingKind,
  sealing: Sealing | undefined,
): PendingList<Entry> {
  const list =
    sealing && !findSession(req)
      ? new PendingList<Entry>(kind, new SealedCookies(req, kind, sealing))
      : pendingInSession<Entry>(req, kind);
  // Link checkers and monitors send HEAD, and never go on to finish a sign-in.
  return req.method === 'HEAD' ? list.withoutAdding() : list;
}

/** Clears the cookies of this Passport's sign-ins under way. `all` clears every Passport's. */
export function clearSealedCookies(req: SignInRequest, all = false): void {
  for (const name of [...jarOf(req).keys()]) {
    const parts = COOKIE_NAME.exec(name)?.groups;
    if (parts && (all || parts.instance === instanceOf(req))) setCookie(req, name, undefined);
  }
}

/** Whether the request came with a cookie of this kind, readable or not. */
export function hasSealedCookie(req: SignInRequest, kind: PendingKind, sealing: Sealing): boolean {
  const names = namesFor(req, kind, sealing);
  return cookiesOf(req).some(([name]) => names.includes(name));
}

class SealedCookies implements Place {
  readonly isCopyable = true;
  private readonly names: string[];
  private readonly boundTo: string;

  constructor(
    private readonly req: SignInRequest,
    private readonly kind: PendingKind,
    private readonly sealing: Sealing,
  ) {
    this.boundTo = nameFor(req, kind.name);
    this.names = namesFor(req, kind, sealing);
  }

  read(): unknown[] {
    return this.held().flatMap(({ entry }) => (isFields(entry) ? [entry] : []));
  }

  fits(entries: Pending[]): boolean {
    return sum(entries.map((entry) => this.sizeOf(this.valueFor(entry)))) <= this.kind.bytes;
  }

  write(entries: Pending[]): void {
    const wanted = new Map(entries.map((entry) => [JSON.stringify(entry), entry]));
    const staying: Held[] = [];
    for (const held of this.held()) {
      // One that does not decrypt may be another provider's, encrypted with that client's secret.
      const stays = held.entry === undefined || wanted.delete(JSON.stringify(held.entry));
      if (stays) staying.push(held);
      else setCookie(this.req, held.name, undefined);
    }
    for (const entry of wanted.values()) this.add(entry, staying);
  }

  save(): Promise<void> {
    return Promise.resolve();
  }

  private add(entry: Pending, staying: Held[]): void {
    const value = this.valueFor(entry);
    while (staying.length > 0 && this.freeNamesFor(value, staying).length === 0) {
      setCookie(this.req, staying.shift()!.name, undefined);
    }
    const free = this.freeNamesFor(value, staying);
    const name = free[nextTurnOf(this.req) % free.length]!;
    setCookie(this.req, name, value, entry.expires + (entry.returnTo ? WAY_BACK_MS : 0));
    staying.push({ name, value, entry });
  }

  /**
   * The unused names, but only as many as would fit if other tabs filled them all at this moment.
   */
  private freeNamesFor(value: string, staying: Held[]): string[] {
    const room = this.kind.bytes - sum(staying.map((held) => this.sizeOf(held.value)));
    const free = this.names.filter((name) => !staying.some((held) => held.name === name));
    return free.filter((_, index) => (index + 1) * this.sizeOf(value) <= room);
  }

  /** Oldest first, after any that are damaged. */
  private held(): Held[] {
    const jar = jarOf(this.req);
    const held = this.names.flatMap((name) => {
      const value = jar.get(name);
      return value === undefined ? [] : { name, value, entry: this.entryIn(value) };
    });
    const expiryOf = ({ value }: Held): number => parseInt(value) || 0;
    return held.sort((one, other) => expiryOf(one) - expiryOf(other));
  }

  private entryIn(value: string): unknown {
    const [expires, sealed, ...rest] = value.split('.');
    if (rest.length > 0 || this.sizeOf(value) > this.kind.bytes) return undefined;
    return this.sealing.sealer.open(sealed, `${this.boundTo}.${expires}`);
  }

  /**
   * The cookie's value. It starts with the expiry, so the oldest can be found without decrypting.
   */
  private valueFor(entry: Pending): string {
    const { expires } = entry;
    return `${expires}.${this.sealing.sealer.seal(entry, `${this.boundTo}.${expires}`)}`;
  }

  private sizeOf(value: string): number {
    return `${this.names[0]}=${value}; `.length;
  }
}

interface Held {
  name: string;
  value: string;
  entry: unknown;
}

function nameFor(req: SignInRequest, kind: PendingName): string {
  return ['signin', kind, instanceOf(req)].filter(Boolean).join('.');
}

function namesFor(req: SignInRequest, kind: PendingKind, { isSecure }: Sealing): string[] {
  // The prefix keeps another subdomain, or plain HTTP, from planting one.
  const start = (isSecure ? '__Host-' : '') + nameFor(req, kind.name);
  return Array.from({ length: kind.limit }, (_, slot) => `${start}.${slot}`);
}

function jarOf(req: SignInRequest): Map<string, string> {
  const jar = jars.get(req) ?? new Map(cookiesOf(req));
  jars.set(req, jar);
  return jar;
}

function setCookie(req: SignInRequest, name: string, value: string | undefined, expires = 0): void {
  const lifetime =
    value === undefined
      ? `Max-Age=0; Expires=${new Date(0).toUTCString()}`
      : `Max-Age=${Math.ceil((expires - Date.now()) / 1000)}`;
  const secure = name.startsWith('__Host-') ? '; Secure' : '';
  addCookie(req, `${name}=${value ?? ''}; ${lifetime}; Path=/; HttpOnly; SameSite=Lax${secure}`);
  if (value === undefined) jarOf(req).delete(name);
  else jarOf(req).set(name, value);
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
