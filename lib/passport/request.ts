import type { IncomingHttpHeaders } from 'node:http';
import { parse } from 'node:querystring';
import { fieldsOf, type Fields } from '../values.js';

/** What the requests of Express, Fastify and Koa have in common. */
export interface SignInRequest {
  method?: string | undefined;
  url?: string | undefined;
  originalUrl?: string | undefined;
  headers: IncomingHttpHeaders;
  query?: unknown;
  body?: unknown;
  session?: unknown;
}

/** Set on the view of a request that an isolated Passport works with. */
export const ISOLATION = Symbol('isolation');

interface Isolation {
  name: string;
  request: SignInRequest;
}

/** What only some hosts put on a request. */
interface HostRequest extends SignInRequest {
  [ISOLATION]?: Isolation;
  secure?: boolean;
  protocol?: string;
  socket?: { encrypted?: boolean };
  _userProperty?: string;
  passport?: { userProperty?: string }; // Fastify
  ctx?: { state?: Fields }; // Koa's stand-in request
  request?: { ctx?: { state?: Fields } }; // Koa's context
}

/** The name of the isolated Passport that is handling the request, if one is. */
export function instanceOf(req: HostRequest): string | undefined {
  return req[ISOLATION]?.name;
}

/** The request as the app knows it. */
export function appRequestOf(req: HostRequest): SignInRequest {
  return req[ISOLATION]?.request ?? req;
}

function userSlotOf(req: HostRequest): [holder: Fields, property: string] {
  const holder = (req.ctx ?? req.request?.ctx)?.state ?? fieldsOf(req);
  return [holder, req._userProperty ?? req.passport?.userProperty ?? 'user'];
}

export function currentUser(req: SignInRequest): Express.User | undefined {
  const [holder, property] = userSlotOf(req);
  return (holder[property] as Express.User | false | null | undefined) || undefined;
}

export function forgetUser(req: SignInRequest): void {
  const [holder, property] = userSlotOf(req);
  holder[property] = null;
}

/** Remembers how to recognise the user whom the session is signed in as. */
export function markSessionOwner(req: SignInRequest, isOwner: (user: unknown) => boolean): void {
  const [holder, property] = userSlotOf(req);
  Reflect.set(holder, ownerKeyFor(property), isOwner);
}

/** A token may have replaced the request's user, and the session does not vouch for that one. */
export function isSessionOwner(req: SignInRequest): boolean {
  const [holder, property] = userSlotOf(req);
  const isOwner = Reflect.get(holder, ownerKeyFor(property)) as
    ((user: unknown) => boolean) | undefined;
  return !!holder[property] && (isOwner?.(holder[property]) ?? true);
}

function ownerKeyFor(userProperty: string): symbol {
  return Symbol.for(`passport-signin.owner.${userProperty}`);
}

/** The path and query that the browser asked for, wherever the route is mounted. */
export function addressOf(req: SignInRequest): string {
  return req.originalUrl ?? req.url ?? '/';
}

/** The query, also on a host that parses none. A repeated key gives a list, as hosts' parsers do. */
export function queryOf(req: SignInRequest): Fields {
  const address = addressOf(req);
  const start = address.indexOf('?');
  return { ...(start >= 0 && parse(address.slice(start + 1))), ...fieldsOf(req.query) };
}

/** Whether the request is, or says that it was, HTTPS. Good for a diagnosis, not for trust. */
export function mayBeSecure(req: HostRequest): boolean {
  return (
    req.secure === true ||
    req.protocol === 'https' ||
    req.socket?.encrypted === true ||
    /^\s*https\b/i.test(String(req.headers['x-forwarded-proto']))
  );
}
