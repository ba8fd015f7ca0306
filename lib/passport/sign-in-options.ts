// The options of `setUpSignIn`, and their checks.
import type { Request } from 'express';
import { misconfigured, type AnyFailureCode, type ErrorCode } from '../errors.js';
import {
  callable,
  checkOptions,
  must,
  optional,
  protective,
  secretKeys,
  text,
} from '../options.js';
import { lifetimeOption, loginChecks, type UserIdSessionsOptions } from '../session/logins.js';
import { limiterOption } from '../throttle/limiter-option.js';
import type { Limiter } from '../throttle/limiter.js';
import type { UserId } from '../users.js';
import type { Awaitable } from '../values.js';
import { originList } from './cross-site.js';
import { pathOrURL } from './pages.js';

const DEFAULT_LIFETIME_S = 30 * 24 * 60 * 60;
const LONGEST_PENDING_S = 15 * 60;

/** Who must give a second factor, and where. */
export interface SecondFactorOptions<User = Express.User> {
  /** Returns a truthy value, or a promise of one, for a user who must give a second factor. */
  when: (user: User) => unknown;
  /** The page that asks for it, such as `/login/code`. */
  url: string;
  /** The registered names of strategies that need no second factor, such as `jwt`. Default: none. */
  except?: readonly string[] | undefined;
}

/** What `onEvent` is told. It holds no secret, and can be logged as it is. */
export interface SignInEvent<Id extends UserId = UserId> {
  /** What happened. Later versions may add types. */
  type: 'signed_in' | 'signed_out' | 'linked' | 'second_factor_required' | 'failed' | 'error';
  /** The registered name of the strategy, if one was involved. */
  strategy?: string;
  /** The code of a failure, or of one of this library's errors. */
  code?: AnyFailureCode | ErrorCode;
  /** The user, if it is known who they are. */
  userId?: Id;
  /** With the type `error`: what went wrong. */
  error?: Error;
  /** The host's request. It is not enumerable, so that a log does not show its cookies. */
  req: Request;
}

/** The options of `setUpSignIn`. */
export interface SignInOptions<
  User = Express.User,
  Id extends UserId = UserId,
> extends UserIdSessionsOptions<User, Id> {
  /** The sign-in page. Without it, a failure is shown on a small plain page. */
  loginURL?: string | undefined;
  /**
   * The seconds that the cookie lasts when a sign-in has the field or query `remember`. It is at
   * most `lifetime`. By default `remember` has no effect.
   */
  rememberFor?: number | undefined;
  /** Is asked before every login, and again after a second factor. Only `true` lets the user in. */
  mayEnter?: (
    user: User,
    how: { strategy: string | undefined; req: Request },
  ) => Awaitable<boolean>;
  /** Holds back the sign-in of some users until they give a second factor. */
  secondFactor?: SecondFactorOptions<User>;
  /**
   * The registered names of other packages' strategies that take a token or an API key, and so never
   * make a recent login. By default the usual ones are known, such as passport-jwt.
   */
  tokenStrategies?: readonly string[] | undefined;
  /** Other origins whose pages may post to the sign-in routes, such as `https://app.example`. */
  trustedOrigins?: readonly string[] | undefined;
  /**
   * Seals unfinished sign-ins into cookies where there is no session. It has 32 bytes or more. In a
   * list, the first seals and all of them open.
   */
  secret?: string | Uint8Array | readonly (string | Uint8Array)[] | undefined;
  /**
   * A rate-limiter-flexible limiter with a `duration` of at least 900, in which several servers
   * remember which sign-ins are spent. Default: each process remembers its own.
   */
  singleUse?: Limiter | undefined;
  /** Is told of each sign-in, sign-out, link, failure and error. Its own failure changes nothing. */
  onEvent?: ((event: SignInEvent<Id>) => unknown) | undefined;
}

export interface SignInSettings extends SignInOptions<object> {
  lifetime: number;
  secret?: Uint8Array[] | undefined;
}

export function signInSettingsFrom(options: unknown): Readonly<SignInSettings> {
  const settings = checkOptions<SignInSettings>('setUpSignIn', options, {
    ...loginChecks,
    lifetime: (value, given) => lifetimeOption(value, given) ?? DEFAULT_LIFETIME_S,
    loginURL: optional(pathOrURL),
    rememberFor: lifetimeOption,
    mayEnter: protective(callable<NonNullable<SignInSettings['mayEnter']>>),
    secondFactor: protective(secondFactorOption),
    tokenStrategies: optional(strategyNames),
    trustedOrigins: optional(originList),
    secret: optional(secretKeys),
    singleUse: optional(singleUseOption),
    onEvent: optional(callable<SignInSettings['onEvent']>),
  });
  if ((settings.rememberFor ?? 0) > settings.lifetime) {
    throw misconfigured(
      'setUpSignIn: option "rememberFor" is longer than "lifetime", which is 30 days by default. ' +
        'Both are in seconds.',
    );
  }
  return settings;
}

function secondFactorOption(value: unknown): SecondFactorOptions<object> {
  return checkOptions<SecondFactorOptions<object>>('setUpSignIn, in "secondFactor"', value, {
    when: callable,
    url: pathOrURL,
    except: optional(strategyNames),
  });
}

function strategyNames(names: unknown): string[] {
  must(Array.isArray(names), "must be a list of strategies' names, such as ['jwt']");
  return Array.from(names, text);
}

function singleUseOption(value: unknown): Limiter {
  const limiter = limiterOption(value);
  const { duration = 0 } = limiter;
  must(duration === 0 || duration >= LONGEST_PENDING_S, 'must have a duration of at least 900');
  return limiter;
}
