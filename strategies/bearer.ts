import { SignInError, type FailureCode } from '../lib/core/errors.js';
import { callable, checkOptions, must, optional, text } from '../lib/core/options.js';
import { Refused } from '../lib/core/refusals.js';
import { asUser, type UserId } from '../lib/core/users.js';
import { fieldsOf, type Awaitable } from '../lib/core/values.js';
import { beforePassportLogin, type SignInRequest } from '../lib/hosts/index.js';
import type { RouteOptions } from '../lib/http/route-options.js';
import { routes } from '../lib/passport/context.js';
import { failure, type Outcome } from '../lib/passport/outcome.js';
import { success } from '../lib/passport/success.js';
import { isRecent } from '../lib/session/login-record.js';
import { claimsIn, type UserTokens } from '../lib/tokens/user-tokens.js';
import { SignInStrategy } from './base/strategy.js';

// Fixed texts, since they go into a header.
const INVALID = 'error="invalid_token", error_description="The token is invalid or has expired"';
const TOO_OLD = 'error="insufficient_user_authentication", error_description="Sign in again"'; // RFC 9470

/** The options of `BearerStrategy`. */
export interface BearerOptions<User = Express.User, Id extends UserId = UserId> {
  /** The object that `userTokens` returned. */
  tokens: Pick<UserTokens<Id>, 'verify'>;
  /** Returns the user with this ID. If it returns nothing, the token is refused. */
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
    const token = tokenIn(req);
    if (token === undefined) return this.challenge(req, 'not_signed_in');

    const { tokens, findUser } = this.bearerOptions;
    let id: Id;
    try {
      id = await tokens.verify(token);
    } catch (thrown) {
      if (!(thrown instanceof SignInError && thrown.code === 'token_invalid')) throw thrown;
      return this.challenge(req, 'token_invalid', INVALID);
    }
    const user = asUser<User>(await findUser(id), 'findUser');
    if (!user) return this.challenge(req, 'token_invalid', INVALID);

    const { maxAge, session } = options;
    if (maxAge !== undefined && !isRecent(Number(claimsIn(token).iat) * 1000, maxAge)) {
      return this.challenge(
        req,
        'reauthentication_required',
        TOO_OLD,
        `max_age="${Math.floor(maxAge)}"`,
      );
    }
    if (session === true) return success(req, options, { user, info: {} }, { kind: 'token' });
    const route = routes.get(req);
    if (route) route.proof = { user, kind: 'token' };
    // Without `session: false`, Passport would make a session login that outlives the token.
    if (session !== false) beforePassportLogin(req, options, () => ({ session: false }));
    return (actions) => actions.success(user, {});
  }

  /**
   * Fails with a challenge (RFC 6750, 3). Passport puts it in the header only if it is a string.
   */
  private challenge(req: SignInRequest, code: FailureCode, ...details: string[]): Outcome {
    const { realm = 'api' } = this.bearerOptions;
    const challenge = [`Bearer realm="${realm}"`, ...details].join(', ');
    return failure(req, new Refused(code, { isGuard: true }), challenge);
  }
}

/** Reads only the header. A query or body can end up in logs, and other sites can send one. */
function tokenIn({ headers: { authorization = '' } }: SignInRequest): string | undefined {
  return /^bearer(\s|$)/i.test(authorization) ? authorization.slice(6).trim() : undefined;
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
