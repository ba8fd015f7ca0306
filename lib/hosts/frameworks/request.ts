// What can be read from any framework's request in the same way.
import type { IncomingHttpHeaders } from 'node:http';
import { parse } from 'node:querystring';
import { fieldsOf, textOf, type Fields } from '../../core/values.js';

/** A request of Express or Fastify, or a Koa context. These are the fields that they share. */
export interface SignInRequest {
  method?: string | undefined;
  url?: string | undefined;
  originalUrl?: string | undefined;
  headers: IncomingHttpHeaders;
  query?: unknown;
  body?: unknown;
  session?: unknown;
}

/** The path and query that the browser asked for, wherever the route is mounted. */
export function addressOf(req: SignInRequest): string {
  return req.originalUrl ?? req.url ?? '/';
}

/** The query, even if the framework parses none. A repeated key gives a list. */
export function queryOf(req: SignInRequest): Fields {
  const address = addressOf(req);
  const start = address.indexOf('?');
  return { ...(start >= 0 && parse(address.slice(start + 1))), ...fieldsOf(req.query) };
}

/** The request's cookies, in order. A name can appear more than once. */
export function cookiesOf({ headers }: SignInRequest): [name: string, value: string][] {
  return (headers.cookie ?? '').split(';').flatMap((pair) => {
    const end = pair.indexOf('=');
    return end < 0 ? [] : [[pair.slice(0, end).trim(), pair.slice(end + 1).trim()]];
  });
}

/** The client's IP address. It follows the app's `trust proxy` setting. */
export function clientAddressOf(req: SignInRequest): string | undefined {
  const { ip, socket } = fieldsOf(req);
  return textOf(ip) ?? textOf(fieldsOf(socket).remoteAddress);
}

/** Whether the client has closed the connection, so that no answer can reach it. */
export function hasClientGone(req: SignInRequest): boolean {
  return fieldsOf(fieldsOf(req).socket).destroyed === true;
}

/** Whether the framework regards the request as HTTPS. */
export function isSecure(req: SignInRequest): boolean {
  const { secure, protocol, socket } = fieldsOf(req);
  return secure === true || protocol === 'https' || fieldsOf(socket).encrypted === true;
}

/** Whether the request is, or says that it was, HTTPS. Good for a diagnosis, not for trust. */
export function mayBeSecure(req: SignInRequest): boolean {
  return isSecure(req) || /^\s*https\b/i.test(String(req.headers['x-forwarded-proto']));
}

/** Whether the request has a body that no parser has read. */
export function hasUnreadBody(req: SignInRequest): boolean {
  const { 'content-length': length, 'transfer-encoding': encoding } = req.headers;
  const isUnread = req.body === undefined || fieldsOf(req).readableEnded === false;
  return (Number(length) > 0 || encoding !== undefined) && isUnread;
}

export function isUpgrade({ headers }: SignInRequest): boolean {
  return /websocket/i.test(headers.upgrade ?? '');
}
