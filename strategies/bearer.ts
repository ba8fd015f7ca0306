import { askApp } from '../lib/core/deadline.js';
import { SignInError, type FailureCode } from '../lib/core/errors.js';
import { callable, checkOptions, must, optional, text } from '../lib/core/options.js';
import { Refused } from '../lib/core/refusals.js';
import { foundUser, isSameId, type UserId } from '../lib/core/users.js';
import { fieldsOf, type Awaitable } from '../lib/core/values.js';
import type { SignInRequest } from '../lib/hosts/index.js';
import type { RouteOptions } from '../lib/http/route-options.js';
import type { StrategyContext } from '../lib/passport/context.js';
import type { Outcome } from '../lib/passport/outcome.js';
import { isRecent } from '../lib/session/login-record.js';
import { claimsIn, type UserTokens } from '../lib/tokens/user-tokens.js';
import { bearerTokenIn, INVALID_TOKEN } from './base/bearer-header.js';
import { CONTEXT, SignInStrategy } from './base/strategy.js';

// A fixed text, since it goes into a header.
const TOO_OLD = 'error="insufficient_user_authentication", error_description="Sign in again"'; // RFC 9470

/** The options of `BearerStrategy`. */
export interface BearerOptions<User = Express.User, Id extends UserId = UserId> {
  /** The object that `userTokens` returned. */
  tokens: Pick<UserTokens<Id>, 'verify'>;
  /**
   * Returns the user with this ID. If it returns nothing, the token is refused. If it takes over
   * 30 seconds or returns another user, the request fails.
   */
  findUser: (id: Id) => Awaitable<User | false | null | undefined>;
  /** The realm in the `WWW-Authenticate` header. Default: `api`. */
  realm?: string | undefined;
  /** The name to give `passport.authenticate`. Default: `bearer`. */
  name?: string | undefined;
}

/**
 * Admits API clients by the token in their `Authorization: Bearer` header. It never reads the
 * query, the body or a cookie. A failure has status 401 and a `WWW-Authenticate` header, which a
 * custom callback gets as a string. Its `error` is `invalid_token` for a bad token or an unknown
 * user, and `insufficient_user_authentication` for a token that is older than the route's `maxAge`.
 * A token becomes a session login only on a route with `session: true`. Under `setUpSignIn`, such a
 * login never counts as recent. Without `setUpSignIn` it does, so give that route a `maxAge` too.
 */
export class BearerStrategy<
  User extends object = Express.User,
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- an unannotated ID fits any look-up
  Id extends UserId = any,
> extends SignInStrategy {
  // This name leaves `tokens` and `options` free for subclasses, which Nest apps write.
  private readonly bearerOptions: BearerOptions<User, Id>;

  constructor(options: BearerOptions<User, Id>) {
    const checked = checkOptions<typeof options>('BearerStrategy', options, {
      tokens: tokenChecker<Id>,
      findUser: callable,
      realm: optional(quotable),
      name: optional(text),
    });
    super(checked.name ?? 'bearer');
    this.bearerOptions = checked;
  }

  protected async decide(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    const context = this[CONTEXT](req, options);
    const token = bearerTokenIn(req);
    if (token === undefined) return this.challenge(context, 'not_signed_in');

    const { tokens, findUser } = this.bearerOptions;
    let id: Id;
    try {
      id = await tokens.verify(token);
    } catch (thrown) {
      if (!(thrown instanceof SignInError && thrown.code === 'token_invalid')) throw thrown;
      return this.challenge(context, 'token_invalid', INVALID_TOKEN);
    }
    const found = await askApp('findUser', () => findUser(id));
    const user = foundUser(found, id, (it) => subjectOf(it, id, context.idOf(it)), this.warnOnce);
    if (!user) return this.challenge(context, 'token_invalid', INVALID_TOKEN);

    const { maxAge } = options;
    if (maxAge !== undefined && !isRecent(Number(claimsIn(token).iat) * 1000, maxAge)) {
      const demand = `max_age="${Math.floor(maxAge)}"`;
      return this.challenge(context, 'reauthentication_required', TOO_OLD, demand);
    }
    return context.tokenAccepted(user, async () => tokens.verify(token));
  }

  /**
   * Fails with a challenge (RFC 6750, 3). Passport puts it in the header only if it is a string.
   */
  private challenge(context: StrategyContext, code: FailureCode, ...details: string[]): Outcome {
    const { realm = 'api' } = this.bearerOptions;
    const challenge = [`Bearer realm="${realm}"`, ...details].join(', ');
    const refusal = new Refused(code, { isGuard: true });
    return context.failure(refusal, challenge, refusal.status);
  }
}

/**
 * The user's ID as a token would name it. An app's tokens may name users by another field, such as
 * a public ID, or by their ID with a prefix, as in `acme:42`.
 */
function subjectOf(user: object, subject: UserId, id: UserId | undefined): UserId | undefined {
  if (typeof subject !== 'string' || /^\d+$/.test(subject) || isSameId(id, subject)) return id;
  const { toJSON } = user as { toJSON?: () => unknown };
  const names = [
    ...Object.values(fieldsOf(toJSON?.call(user) ?? user)),
    ...(subject.split(/[:/|]/).includes(String(id)) ? [subject] : []),
  ];
  return names.includes(subject) ? subject : id;
}

function tokenChecker<Id extends UserId>(value: unknown): Pick<UserTokens<Id>, 'verify'> {
  must(typeof fieldsOf(value).verify === 'function', 'must be what userTokens() gives');
  return value as UserTokens<Id>;
}

function quotable(value: unknown): string {
  const realm = text(value);
  must(/^[ -~]+$/.test(realm) && !/["\\]/.test(realm), 'must be ASCII, without " or \\');
  return realm;
}
