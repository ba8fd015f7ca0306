// The options of `setUpSignIn`, and their checks.
import type { Request } from 'express';
import { misconfigured, type AnyFailureCode, type ErrorCode } from '../core/errors.js';
import {
  callable,
  checkOptions,
  integer,
  must,
  optional,
  protective,
  secretKeys,
  text,
} from '../core/options.js';
import type { UserId } from '../core/users.js';
import type { Awaitable } from '../core/values.js';
import { originList } from '../http/cross-site.js';
import { pathOrURL } from '../http/pages.js';
import { lifetimeOption, loginChecks, type UserIdSessionsOptions } from '../session/logins.js';
import type { Limiter } from '../throttle/limiter.js';
import { limiterOption } from '../throttle/limiter-option.js';

const DEFAULT_LIFETIME_S = 30 * 24 * 60 * 60;
const LONGEST_PENDING_S = 15 * 60;
/** Browsers keep no cookie for longer. */
const LONGEST_COOKIE_S = 400 * 24 * 60 * 60;

/** Who must give a second factor, and where. */
export interface SecondFactorOptions<User = Express.User> {
  /** Returns a truthy value, or a promise of one, for a user who must give a second factor. */
  when: (user: User) => unknown;
  /** The page that asks for it, such as `/login/code`. */
  url: string;
  /** The registered names of strategies that need no second factor, such as `jwt`. Default: none. */
  except?: readonly string[] | undefined;
  /**
   * For how many seconds a browser stays trusted, after a second factor was posted with the field
   * `trust` set to `on`, `true` or `1`. That user's first factor is then enough there, until their
   * stamp changes. Such a login does not count as having a second factor. It needs the options
   * `secret` and `stampOf`, and is at most 400 days. By default `trust` has no effect.
   */
  trustFor?: number | undefined;
}

/** What `onEvent` gets. It holds no secret, so you can log it whole. */
export interface SignInEvent<Id extends UserId = UserId> {
  /**
   * What happened. `linked` means that a user added a way to sign in, and `second_factor_required`
   * that one passed the first step. `failed` is a refused request, but not the guard's plain
   * `not_signed_in`. Later versions may add types.
   */
  type:
    | 'signed_in'
    | 'signed_out'
    | 'linked'
    | 'second_factor_required'
    | 'failed'
    | 'error'
    | 'impersonation_started'
    | 'impersonation_ended';
  /** The registered name of the strategy, if one was involved. */
  strategy?: string;
  /** The code of a failure, or of one of this library's errors. */
  code?: AnyFailureCode | ErrorCode;
  /** For some failures, such as a refused passkey: which check failed, in words for you. */
  reason?: string;
  /** The user's ID, if it is known. */
  userId?: Id;
  /** During an impersonation: the ID of the user who is acting. */
  actorId?: Id;
  /** With the type `error`: what went wrong. */
  error?: Error;
  /**
   * Your framework's request, which on Koa is the context. It is not enumerable, so that a log does
   * not show its cookies.
   */
  req: Request;
}

/**
 * The options of `setUpSignIn`. Only `findUser` is required. A misspelt option throws, and so does
 * a `mayEnter` or `secondFactor` that is `undefined`, since a missing setting must not let everyone
 * in.
 */
export interface SignInOptions<
  User = Express.User,
  Id extends UserId = UserId,
> extends UserIdSessionsOptions<User, Id> {
  /**
   * Your sign-in page, as a path or an absolute URL. Browsers are sent there to sign in, and after
   * a failure. By default they get a small plain page.
   */
  loginURL?: string | undefined;
  /**
   * How many seconds the session cookie lasts for "remember me". A sign-in asks for that with the
   * form field or query parameter `remember`, set to `on`, `true` or `1`. It cannot be longer than
   * `lifetime`. By default `remember` has no effect.
   */
  rememberFor?: number | undefined;
  /**
   * Decides who may sign in. It runs before every login, and again after a second factor, with the
   * user as `findUser` returns it. Only `true` lets them in, and anything else fails with
   * `not_allowed`. `strategy` is the strategy's name, or `undefined` for `signIn` and `req.login`.
   * It is not asked about an existing session or a `BearerStrategy` token. By default everyone may
   * sign in.
   */
  mayEnter?: (
    user: User,
    how: { strategy: string | undefined; req: Request },
  ) => Awaitable<boolean>;
  /** Makes some users give a second factor before they are signed in. By default nobody has to. */
  secondFactor?: SecondFactorOptions<User>;
  /**
   * The registered names of other packages' strategies that take a token or an API key. Their
   * requests never count as a recent login. By default the list is empty, but strategies whose own
   * name is `jwt`, `bearer`, `headerapikey`, `localapikey`, `cookie` or `remember-me` are always
   * treated in this way.
   */
  tokenStrategies?: readonly string[] | undefined;
  /**
   * Other origins whose pages may post to the sign-in routes, such as `https://app.example`.
   * `sameOriginOnly` has a list of its own. Default: none.
   */
  trustedOrigins?: readonly string[] | undefined;
  /**
   * Other origins that a visitor may be sent back to, such as `https://app.example` for a separate
   * front end. A `returnTo` that is a whole URL on one of them is followed. Default: none.
   */
  returnOrigins?: readonly string[] | undefined;
  /**
   * Encrypts the cookie of a trusted browser and, in an app with no session, the cookies that hold
   * sign-ins under way. It needs 32 bytes or more. In a list the first encrypts and all can decrypt.
   * To change it, first add the new one last on every server, then move it to the front, and drop
   * the old one after an hour, or after `trustFor`. By default there is none. Codes, passkeys and a
   * second factor then need a session, and a provider derives its cookie's key from the client
   * secret or private key.
   */
  secret?: string | Uint8Array | readonly (string | Uint8Array)[] | undefined;
  /**
   * A rate-limiter-flexible limiter in which several servers remember which sign-ins have been
   * used, so that a copied cookie works only once, and which logins have been signed out, so that a
   * running request cannot renew one. Its `duration` must be at least 900. By default each process
   * remembers its own, until it restarts.
   */
  singleUse?: Limiter | undefined;
  /**
   * Gets each sign-in, sign-out, link, failure and error, for an audit log. The request does not
   * wait for it, and an error in it changes nothing. Default: none.
   */
  onEvent?: ((event: SignInEvent<Id>) => unknown) | undefined;
}

export interface SignInSettings extends SignInOptions<object> {
  lifetime: number;
  secret?: Uint8Array[] | undefined;
}

export function signInSettingsFrom(
  options: unknown,
  owner = 'setUpSignIn',
): Readonly<SignInSettings> {
  const settings = checkOptions<SignInSettings>(owner, options, {
    ...loginChecks,
    lifetime: (value, given) => lifetimeOption(value, given) ?? DEFAULT_LIFETIME_S,
    loginURL: optional(pathOrURL),
    rememberFor: lifetimeOption,
    mayEnter: protective(callable<NonNullable<SignInSettings['mayEnter']>>),
    secondFactor: protective(secondFactorOption),
    tokenStrategies: optional(strategyNames),
    trustedOrigins: optional(originList),
    returnOrigins: optional(webOrigins),
    secret: optional(secretKeys),
    singleUse: optional(singleUseOption),
    onEvent: optional(callable<SignInSettings['onEvent']>),
  });
  if ((settings.rememberFor ?? 0) > settings.lifetime) {
    throw misconfigured(
      `${owner}: option "rememberFor" is longer than "lifetime", which is 30 days by default. ` +
        'Both are in seconds.',
    );
  }
  if (settings.secondFactor?.trustFor && !(settings.secret && settings.stampOf)) {
    throw misconfigured(
      'setUpSignIn: "trustFor" needs the options "secret", which seals its cookie, and "stampOf", ' +
        'without which nothing could end the trust.',
    );
  }
  return settings;
}

function secondFactorOption(value: unknown): SecondFactorOptions<object> {
  return checkOptions<SecondFactorOptions<object>>('setUpSignIn, in "secondFactor"', value, {
    when: callable,
    url: pathOrURL,
    except: optional(strategyNames),
    trustFor: optional(integer(1, LONGEST_COOKIE_S)),
  });
}

function strategyNames(names: unknown): string[] {
  must(Array.isArray(names), "must be a list of strategies' names, such as ['jwt']");
  return Array.from(names, text);
}

function webOrigins(value: unknown): string[] {
  const origins = originList(value);
  must(
    origins.every((origin) => /^https?:/.test(origin)),
    'must hold only http and https origins',
  );
  return origins;
}

function singleUseOption(value: unknown): Limiter {
  const limiter = limiterOption(value);
  const { duration = 0 } = limiter;
  must(duration === 0 || duration >= LONGEST_PENDING_S, 'must have a duration of at least 900');
  return limiter;
}
