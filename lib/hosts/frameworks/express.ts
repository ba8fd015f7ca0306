// Express, and whatever else passes Node's own request along, as Nest and Next.js do.
import type { ServerResponse } from 'node:http';
import { fieldsOf, textOf, type Fields } from '../../core/values.js';
import type { Framework } from './framework.js';
import type { SignInRequest } from './request.js';

export const express: Framework = {
  owns: () => true,
  stateOf: fieldsOf,
  userPropertyOf: (req) => textOf(fieldsOf(req)._userProperty) ?? 'user',
  bodyOf: (req) => req.body,

  trustsProxy(req) {
    const { app, socket } = req as { app?: { get?(name: string): unknown }; socket?: Fields };
    const trusts = app?.get?.('trust proxy fn');
    return typeof trusts === 'function' && Boolean(trusts.call(req, socket?.remoteAddress, 0));
  },

  setHeader(req, given, name, value) {
    const res = responseFor(req, given);
    if (!res || res.headersSent) return false;
    const earlier = name === 'Set-Cookie' ? [res.getHeader(name) ?? []].flat().map(String) : [];
    res.setHeader(name, earlier.length > 0 ? [...earlier, value] : value);
    return true;
  },

  send(req, given, { status, headers, body }) {
    const res = responseFor(req, given);
    if (!res) return false;
    res.statusCode = status;
    for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
    // With no body, express-session holds the whole response back until the session is stored.
    res.end(body);
    return true;
  },
};

/** Node's response, if there is one. On a WebSocket upgrade, apps pass `{}` instead. */
export function responseFor(req: SignInRequest, given?: unknown): ServerResponse | undefined {
  return [given, fieldsOf(req).res].find((res) => typeof fieldsOf(res).setHeader === 'function') as
    ServerResponse | undefined;
}

/**
 * Returns Express's `next`, which reaches the app's error handler without going through Passport.
 */
export function errorHandlerOf(req: SignInRequest): ((error: Error) => void) | undefined {
  const { next } = fieldsOf(req);
  return typeof next === 'function' ? (next as (error: Error) => void) : undefined;
}
