import { csrfSync } from 'csrf-sync';
import express, { type RequestHandler } from 'express';
import { Refusal } from './messages.js';

const { csrfSynchronisedProtection, generateToken } = csrfSync({
  size: 32,
  getTokenFromRequest: (req) => req.body?._csrf,
});

/** For pages: reads a posted form, which must hold the token that views/csrf.eta put in it. */
export const requireFormToken: RequestHandler[] = [
  (req, res, next) => {
    res.locals.csrfToken = () => generateToken(req);
    next();
  },
  express.urlencoded(),
  csrfSynchronisedProtection,
];

/**
 * For the API, which has no token. Another site can post neither JSON (without a CORS preflight)
 * nor an empty body without the browser saying where it came from. Other clients say nothing.
 */
export function requireOwnJSON(url: string): RequestHandler[] {
  const check: RequestHandler = (req, _res, next) => {
    const { origin, 'sec-fetch-site': site, 'content-type': type } = req.headers;
    const isOwnSite = !site || site === 'same-origin' || site === 'none';
    const isOwnOrigin = !origin || origin === url || origin === `${req.protocol}://${req.host}`;
    if (!isOwnSite || !isOwnOrigin) throw new Refusal('cross_site');
    if (type && !/^application\/json\s*(;|$)/i.test(type)) throw new Refusal('json_required');
    next();
  };
  return [check, express.json({ limit: '16kb' })];
}
