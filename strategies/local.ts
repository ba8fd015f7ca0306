import { askApp } from '../lib/core/deadline.js';
import { misconfigured, SignInError } from '../lib/core/errors.js';
import { callable, checkOptions, optional, text } from '../lib/core/options.js';
import type { Awaitable } from '../lib/core/values.js';
import { checkVerify, type Verify } from '../lib/core/verify.js';
import {
  appRequestOf,
  checkCookieCanBeSet,
  handlerRequestOf,
  hasClientGone,
  hasUnreadBody,
  RequestSlot,
  type SignInRequest,
} from '../lib/hosts/index.js';
import type { RouteOptions } from '../lib/http/route-options.js';
import type { Outcome } from '../lib/passport/outcome.js';
import {
  Accounts,
  fingerprintOf,
  type AccountName,
  type AccountOptions,
  type Claim,
  type Found,
  type Login,
} from '../lib/password/accounts.js';
import { credentialsIn, type CredentialFields } from '../lib/password/credentials.js';
import { costOption } from '../lib/password/hash.js';
import { inHashingSlot } from '../lib/password/slots.js';
import { clientOf } from '../lib/throttle/address.js';
import {
  Throttle,
  throttleOption,
  type CountedAttempt,
  type Target,
  type ThrottleOptions,
} from '../lib/throttle/passwords.js';
import { CONTEXT, NO_BODY_PARSER, SignInStrategy } from './base/strategy.js';

/** The options of `LocalStrategy`. */
export interface LocalOptions<User = Express.User> extends AccountOptions<User>, CredentialFields {
  /**
   * Your own limits or shared counts, or `false` for no throttling. Default: 10 failures in 15
   * minutes for each name and address, and 100 an hour for each name.
   */
  throttle?: ThrottleOptions | false | undefined;
  /**
   * For an app in which each tenant, such as a company, has its own usernames. Return the tenant as
   * a string, which `findUser` gets as its second argument. Each tenant's names are throttled
   * separately. By default there are no tenants.
   */
  tenantOf?(this: void, req: SignInRequest): Awaitable<string>;
  /** The name to give to `passport.authenticate`. Default: `local`. */
  name?: string | undefined;
}

interface LocalRouteOptions extends RouteOptions {
  badRequestMessage?: string | undefined;
}

declare module 'passport' {
  interface AuthenticateOptions {
    /** The message for the failure `missing_credentials`. Default: the library's own. */
    badRequestMessage?: string | undefined;
  }
}

/** The failures that earlier strategies have counted, when a route lists several. */
const failedAttempts = new RequestSlot<{ claim: Claim; attempt: CountedAttempt }[]>();

/**
 * Signs users in by username and password. The optional verify function gets the user whose
 * password matched, and can refuse by returning `false`. In Nest, `validate(user)` takes its place.
 *
 * A failure takes the same hashing work whether or not the user exists. The time that your
 * `findUser` and `hashOf` take can still show the difference.
 */
export class LocalStrategy<User extends object = Express.User> extends SignInStrategy {
  // The long names leave `users`, `options` and the like free for subclasses, as in Nest.
  private readonly passwordOptions: LocalOptions<User>;
  private readonly passwordAccounts: Accounts<User>;
  private readonly passwordThrottle: Throttle | undefined;

  // There are two signatures because Nest's types mishandle an optional verify.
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
      compareImported: optional(callable<typeof options.compareImported>),
      onRehash: optional(callable<typeof options.onRehash>),
      cost: costOption,
      throttle: optional(throttleOption),
      tenantOf: optional(callable<typeof options.tenantOf>),
      usernameField: optional(text),
      passwordField: optional(text),
      name: optional(text),
    });
    super(checked.name ?? 'local');
    if (verify !== undefined) checkVerify('LocalStrategy', verify);
    this.passwordOptions = checked;
    this.passwordAccounts = new Accounts(checked, verify, this.warnOnce);
    this.passwordThrottle = checked.throttle === false ? undefined : new Throttle(checked.throttle);
  }

  /**
   * Clears an account's failed attempts, from every address. Call it after you store a new
   * password. With `tenantOf`, give the tenant too. It reaches other processes only through shared
   * limiters.
   *
   * Similar names, such as `Ada` and `ada`, share their counts. This unlocks only the account that
   * `findUser` returns, or all of them if it returns nobody.
   */
  async resetThrottle(username: string, tenant?: string): Promise<void> {
    if (typeof username !== 'string') throw misconfigured('resetThrottle takes a username.');
    const hasTenants = this.passwordOptions.tenantOf !== undefined;
    if (hasTenants && typeof tenant !== 'string') {
      throw misconfigured('With tenantOf, resetThrottle takes a username and a tenant.');
    }
    const name = { username, tenant: hasTenants ? tenant : undefined };
    await this.passwordThrottle?.reset(targetOf(name, () => this.passwordAccounts.find(name)));
  }

  protected async decide(req: SignInRequest, options: LocalRouteOptions): Promise<Outcome> {
    const context = this[CONTEXT](req, options);
    context.checkSameOrigin();
    if (options.session !== false) checkCookieCanBeSet(req);
    if (hasUnreadBody(req)) this.warnOnce(NO_BODY_PARSER);
    const { tenantOf, throttle } = this.passwordOptions;
    const credentials = credentialsIn(
      req.body,
      this.passwordOptions,
      options.badRequestMessage,
      this.warnOnce,
    );
    const tenant = tenantOf && (await tenantIn(req, tenantOf));
    const client = await clientOf(appRequestOf(req), throttle ? throttle.addressOf : undefined);
    const claim = { ...credentials, tenant, asker: { client, hasGone: () => hasClientGone(req) } };

    const login = await checkThrottled(req, claim, this.passwordAccounts, this.passwordThrottle);
    const verified = await this.passwordAccounts.accept(login);
    return context.success(verified, {
      returnTo: context.returnPath(),
      state: options.state,
      confirm: () => this.passwordAccounts.confirm(login),
    });
  }
}

/**
 * Demands a string. Many queries ignore an undefined condition, and would find another tenant's
 * user.
 */
async function tenantIn(
  req: SignInRequest,
  tenantOf: (req: SignInRequest) => unknown,
): Promise<string> {
  const tenant = await askApp('tenantOf', () => tenantOf(handlerRequestOf(req)));
  if (typeof tenant !== 'string') throw misconfigured('tenantOf must give a string.');
  return tenant;
}

/** Checks the password, and returns the login or throws. Every wrong password stays counted. */
async function checkThrottled<User extends object>(
  req: SignInRequest,
  claim: Claim & { asker: { client: string } },
  accounts: Accounts<User>,
  throttle: Throttle | undefined,
): Promise<Login<User>> {
  let lookUp: Promise<Found<User>> | undefined;
  const find = (): Promise<Found<User>> => (lookUp ??= accounts.find(claim));
  const attempt = await throttle?.consume(targetOf(claim, find), claim.asker.client);

  let isTried = false;
  let login: Login<User> | undefined;
  try {
    const found = await find();
    login = await inHashingSlot(() => {
      isTried = true;
      return accounts.check(claim, found);
    }, claim.asker);
  } finally {
    if (!isTried) await attempt?.refund();
  }

  const earlier = failedAttempts.get(req) ?? [];
  if (!login) {
    if (attempt) failedAttempts.set(req, [...earlier, { claim, attempt }]);
    throw new SignInError('bad_credentials', 'Wrong username or password.');
  }
  await attempt?.forgive();
  for (const failed of earlier.splice(0)) {
    // Strategies may read different fields. Refund only the same name and password, or one request
    // could carry a valid login and a free guess.
    const { username, password } = failed.claim;
    const isSame = username === claim.username && password === claim.password;
    if (isSame) await failed.attempt.refundPassword(password);
  }
  return login;
}

function targetOf({ username, tenant }: AccountName, find: () => Promise<Found<object>>): Target {
  return { username, tenant, accountOf: async () => fingerprintOf(await find(), tenant) };
}
