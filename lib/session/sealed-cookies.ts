// Where pending things are kept when there is no session. Each has a cookie of its own, so that two
// tabs do not overwrite each other. A kind has a fixed set of names, so that cookies cannot pile up.
import {
  addCookie,
  cookiesOf,
  findSession,
  instanceOf,
  RequestSlot,
  type SignInRequest,
} from '../hosts/index.js';
import type { Sealer } from '../seal.js';
import { PENDING_NAMES, type PendingName } from '../session-keys.js';
import { isFields } from '../values.js';
import {
  pendingInSession,
  PendingList,
  type Pending,
  type PendingKind,
  type Place,
} from './pending.js';

/** How the cookies of one request are sealed. */
export interface Sealing {
  sealer: Sealer;
  /** Whether the site is on HTTPS. */
  isSecure: boolean;
}

/** Tabs that open in the same instant all see the same free names, so they take turns at them. */
let turn = 0;

/** The request's cookies, with the changes that its response will make. */
const jars = new RequestSlot<Map<string, string>>();

/** The list in the request's session. Without one, `sealing` says how to keep it in cookies. */
export function pendingIn<Entry extends Pending>(
  req: SignInRequest,
  kind: PendingKind,
  sealing: Sealing | undefined,
): PendingList<Entry> {
  return sealing && !findSession(req)
    ? new PendingList(kind, new SealedCookies(req, kind, sealing))
    : pendingInSession(req, kind);
}

/** Clears every cookie in which the request's Passport keeps something pending. */
export function clearSealedCookies(req: SignInRequest): void {
  const names = PENDING_NAMES.map((name) => nameFor(req, name));
  for (const name of [...jarOf(req).keys()]) {
    if (names.includes(name.replace(/^__Host-|\.\d$/g, ''))) setCookie(req, name, undefined);
  }
}

/** Whether the request came with a cookie of this kind, readable or not. */
export function hasSealedCookie(req: SignInRequest, kind: PendingKind): boolean {
  return cookiesOf(req).some(([name]) => name.includes(`${nameFor(req, kind.name)}.`));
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
    // The prefix keeps another subdomain, or plain HTTP, from planting one.
    const start = (sealing.isSecure ? '__Host-' : '') + this.boundTo;
    this.names = Array.from({ length: kind.limit }, (_, slot) => `${start}.${slot}`);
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
      // One that does not open may be another provider's, sealed with that client's secret.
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
    const isFull = (): boolean =>
      staying.length >= this.names.length ||
      sum([...staying, { value }].map((it) => this.sizeOf(it.value))) > this.kind.bytes;
    while (staying.length > 0 && isFull()) setCookie(this.req, staying.shift()!.name, undefined);

    const free = this.names.filter((name) => !staying.some((held) => held.name === name));
    const name = free[turn++ % free.length]!;
    setCookie(this.req, name, value, entry.expires);
    staying.push({ name, value, entry });
  }

  /** Oldest first. */
  private held(): Held[] {
    const jar = jarOf(this.req);
    const held = this.names.flatMap((name) => {
      const value = jar.get(name);
      if (value === undefined) return [];
      const [expires, sealed, ...rest] = value.split('.');
      const opened = this.sealing.sealer.open(sealed, `${this.boundTo}.${expires}`);
      return { name, value, entry: rest.length > 0 ? undefined : opened };
    });
    return held.sort((one, other) => (one.value < other.value ? -1 : 1));
  }

  /** It starts with the expiry, so that the oldest is known without a key. */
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
