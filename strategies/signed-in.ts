import { SignInError } from '../lib/errors.js';
import {
  addressOf,
  currentUser,
  passKeepingUser,
  requireSession,
  type SignInRequest,
} from '../lib/hosts/index.js';
import { absoluteURL, checkOptions, must, optional, text } from '../lib/options.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { SignInStrategy, type Outcome } from '../lib/passport/strategy.js';
import { isRecent, loginTimeOf } from '../lib/session/login-record.js';
import { localPath } from '../lib/session/return-path.js';

/** The options of `SignedInStrategy`. */
export interface SignedInOptions {
  /** Where a browser is sent to sign in. Without it, browsers get 401 too. */
  loginURL?: string | undefined;
  /** Replaces the name `signed-in`. */
  name?: string | undefined;
}

/** Makes `passport.authenticate('signed-in')` a guard. It never renews or writes the session. */
export class SignedInStrategy extends SignInStrategy {
  private readonly loginURL: string | undefined;

  constructor(options: SignedInOptions = {}) {
    const { name, loginURL } = checkOptions<SignedInOptions>('SignedInStrategy', options, {
      loginURL: optional(pathOrURL),
      name: optional(text),
    });
    super(name ?? 'signed-in');
    this.loginURL = loginURL;
  }

  protected decide(req: SignInRequest, { maxAge, session }: RouteOptions): Outcome {
    const user = currentUser(req);
    if (user && (maxAge === undefined || isRecent(loginTimeOf(req), maxAge))) {
      // With sessions on, `success` would log in again and so renew the session.
      return (host) =>
        session === false ? host.success(user) : passKeepingUser(req, user, () => host.pass());
    }
    if (!user) requireSession(req);
    if (this.loginURL !== undefined && isPageView(req)) {
      const url = withReturnPath(this.loginURL, localPath(addressOf(req)));
      return (host) => host.redirect(url);
    }
    throw user
      ? new SignInError('reauthentication_required', 'Sign in again to continue.')
      : new SignInError('not_signed_in', 'Sign in to continue.');
  }
}

function pathOrURL(value: unknown): string {
  const written = text(value);
  if (!written.startsWith('/')) return new URL(absoluteURL(written)).href;
  const path = localPath(written);
  must(path, 'must be a path such as /login, or an absolute URL');
  return path;
}

function isPageView({ method, headers }: SignInRequest): boolean {
  return method === 'GET' && /text\/html/i.test(headers.accept ?? '') && !isFromScript(headers);
}

function isFromScript(headers: SignInRequest['headers']): boolean {
  return String(headers['x-requested-with']).toLowerCase() === 'xmlhttprequest';
}

function withReturnPath(url: string, returnTo: string | undefined): string {
  if (returnTo === undefined) return url;
  const pair = `returnTo=${encodeURIComponent(returnTo)}`;
  return url.replace(/^[^#]*/, (start) => `${start}${start.includes('?') ? '&' : '?'}${pair}`);
}
