import type { Warn } from '../warnings.js';
import { type SignInRequest } from './request.js';
/** How long the cookie lasts, in milliseconds or as a special value such as `'session'`. */
export declare function cookieLifetimeOf(req: SignInRequest): unknown;
export declare function setCookieLifetime(req: SignInRequest, lifetime: unknown): void;
/** A value that changes each time that the cookie's lifetime is assigned. */
export declare function cookieVersionOf(req: SignInRequest): unknown;
/**
 * Session middleware silently leaves out a secure cookie on plain HTTP. X-Forwarded-Proto is enough
 * to pass this check, since `session({ proxy: true })` cannot be seen from here.
 */
export declare function checkCookieCanBeSet(req: SignInRequest): void;
/** Under `saveUninitialized`, this request's empty session would replace the visitor's cookie. */
export declare function sendNoSessionCookie(req: SignInRequest): void;
/** Warns if the session that is about to be stored gets no cookie, because a proxy is not trusted. */
export declare function watchForWithheldCookie(req: SignInRequest, warn: Warn): void;
