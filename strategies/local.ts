import { misconfigured, SignInError } from '../lib/errors.js';
import {
  appRequestOf,
  checkCookieCanBeSet,
  hasUnreadBody,
  watchForWithheldCookie,
  type SignInRequest,
} from '../lib/hosts/index.js';
import { callable, checkOptions, optional, text } from '../lib/options.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { routes } from '../lib/passport/route.js';
import { NO_BODY_PARSER, SignInStrategy, type Outcome } from '../lib/passport/strategy.js';
import { success } from '../lib/passport/success.js';
import { Accounts, type AccountOptions } from '../lib/password/accounts.js';
import { credentialsIn, type CredentialFields } from '../lib/password/credentials.js';
import { costOption } from '../lib/password/hash.js';
import { Refused } from '../lib/refusals.js';
import { returnPathOf } from '../lib/session/return-path.js';
import { Throttle, throttleOption, type ThrottleOptions } from '../lib/throttle/passwords.js';
import { checkVerify, type Verify } from '../lib/verify.js';

/** The options of `LocalStrategy`. */
export interface LocalOptions<User = Express.User> extends AccountOptions<User>, CredentialFields {
  /** Other limits or shared counts, or `false` for no throttling. */
  throttle?: ThrottleOptions | false | undefined;
  /** Replaces the name `local`. */
  name?: string | undefined;
}

interface LocalRouteOptions extends RouteOptions {
  badRequestMessage?: string | undefined;
}

declare module 'passport' {
  interface AuthenticateOptions {
    /** Replaces the message of `missing_credentials`. */
    badRequestMessage?: string | undefined;
  }
}

/** Sign-in by username and password. The optional verify gets the user whose password matched. */
export class LocalStrategy<User extends object = Express.User> extends SignInStrategy {
  // Named so as to leave `users`, `options` and the like to a subclass, as under Nest.
  private readonly credentialFields: CredentialFields;
  private readonly passwordAccounts: Accounts<User>;
  private readonly passwordThrottle: Throttle | undefined;

  // Two signatures: Nest's types drop a required verify, but would let an optional one displace theirs.
  constructor(options: LocalOptions<User>);
  constructor(options: LocalOptions<User>, verify: Verify<User>);
  constructor(options: LocalOptions<User>, verify?: Verify<User>) {
    if (typeof options === 'function' || (typeof verify === 'function' && verify.length > 2)) {
      throw misconfigured(
        'LocalStrategy compares the password itself, so verify does not take (username, password, ' +
          'done). Give { findUser }; the optional verify takes (user) or (user, done).',
      );
    }
    const checked = checkOptions<typeof options>('LocalStrategy', options, {
      findUser: callable,
      hashOf: optional(callable<typeof options.hashOf>),
      onRehash: optional(callable<typeof options.onRehash>),
      cost: costOption,
      throttle: optional(throttleOption),
      usernameField: optional(text),
      passwordField: optional(text),
      name: optional(text),
    });
    super(checked.name ?? 'local');
    if (verify !== undefined) checkVerify('LocalStrategy', verify);
    this.credentialFields = checked;
    this.passwordAccounts = new Accounts(checked, verify);
    this.passwordThrottle = checked.throttle === false ? undefined : new Throttle(checked.throttle);
  }

  /** Clears a name's failed attempts, from every address. Call it when its password is reset. */
  async resetThrottle(username: string): Promise<void> {
    if (typeof username !== 'string') throw misconfigured('resetThrottle takes a username.');
    await this.passwordThrottle?.reset(username);
  }

  protected async decide(req: SignInRequest, options: LocalRouteOptions): Promise<Outcome> {
    routes.get(req)?.setUp.checkSameOrigin(req);
    if (options.session !== false) checkCookieCanBeSet(req);
    if (hasUnreadBody(req)) this.warnOnce(NO_BODY_PARSER);
    const credentials = credentialsIn(
      req.body,
      this.credentialFields,
      options.badRequestMessage,
      this.warnOnce,
    );

    const attempt = await this.passwordThrottle?.admit(credentials.username, appRequestOf(req));
    if (attempt && 'code' in attempt)
      throw new Refused('throttled', { retryAfter: attempt.retryAfter });
    const login = await this.passwordAccounts.check(credentials).catch(async (error) => {
      await attempt?.refund();
      throw error;
    });
    if (!login) throw new SignInError('bad_credentials', 'Wrong username or password.');
    await attempt?.forgive();

    const verified = await this.passwordAccounts.accept(login);
    if (options.session !== false && !routes.get(req)) watchForWithheldCookie(req, this.warnOnce);
    return success(req, options, verified, {
      returnTo: returnPathOf(req, options),
      state: options.state,
    });
  }
}
