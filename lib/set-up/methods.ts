// The methods that `setUpSignIn` adds to a Passport.
import { misconfigured } from '../core/errors.js';
import { checkOptions, flag, optional } from '../core/options.js';
import { asUser, isSameId, type UserId } from '../core/users.js';
import {
  currentUser,
  isolationOf,
  offerResponse,
  requireSession,
  setUser,
  storedLoginOf,
  type PassportAdapter,
  type SignInRequest,
} from '../hosts/index.js';
import { answerFailure } from '../http/failure-answer.js';
import { routeFailureOf } from '../http/failures.js';
import { approveImpersonation, approveReturn } from '../login/impersonation.js';
import { beforeLogin, dropAppData, keepAppData } from '../login/log-in.js';
import { getPendingSecondFactor } from '../login/second-factor.js';
import { SetUp } from '../login/set-up.js';
import { signOutWith, type SignOutOptions } from '../login/sign-out.js';
import { lifetimeOption } from '../session/logins.js';

const DEFAULT_IMPERSONATION_S = 60 * 60;

/** When and how the request's user signed in. */
export interface Login {
  /** When they last proved who they are. If that is not known, it is the start of 1970. */
  at: Date;
  /** The registered names of the strategies that they used, such as `['local', 'totp']`. */
  methods: string[];
  /** During an impersonation: the ID of the user who is acting. */
  actorId?: UserId;
}

/** What `setUpSignIn` adds to a Passport. On Koa, give each method the context as `req`. */
export interface SignIn<User = Express.User> {
  /**
   * Returns the signed-in user, or `undefined`. It is `req.user`, with the type that `findUser`
   * returns.
   */
  userOf(req: SignInRequest): User | undefined;
  /**
   * Signs the user in from your own code, as after a sign-up. It rejects with the code
   * `not_allowed` if `mayEnter` refuses them, and with `second_factor_required` if they must give a
   * second factor. Call `sendFailure` to answer either. The only way round the second factor is
   * `skipSecondFactor: true` (default: false).
   *
   * If the session belongs to this user already, it takes their new stamp and keeps the login's
   * time and methods. So after a change of password this browser stays signed in, but does not
   * count as a recent login. If that login has ended while the request was running, it rejects with
   * `not_signed_in`, and no cookie is sent.
   *
   * `keepSessionInfo: true` (default: false) keeps the session's other data, but only if the session
   * is this user's already.
   */
  signIn(
    req: SignInRequest,
    user: User,
    options?: { skipSecondFactor?: boolean | undefined; keepSessionInfo?: boolean | undefined },
  ): Promise<void>;
  /**
   * Lets the signed-in user, the actor, act as `user`. Your route must decide who may. It rejects
   * with `reauthentication_required` unless the actor signed in within 10 minutes, with their second
   * factor if they have one, and with `not_allowed` if `mayEnter` refuses `user`. Call
   * `sendFailure` to answer either.
   *
   * The new login is never recent and has no second factor. It ends after `lifetime` seconds
   * (default: one hour), or when either user's stamp changes, and the browser is then signed out.
   */
  impersonate(
    req: SignInRequest,
    user: User,
    options?: { lifetime?: number | undefined },
  ): Promise<void>;
  /**
   * Gives the actor their own login back, with its old time and methods. It does nothing if the
   * request's login is no impersonation.
   */
  stopImpersonating(req: SignInRequest): Promise<void>;
  /**
   * Ends the login and any sign-in that is under way. It drops the session's other data too, unless
   * this Passport is isolated. The stored login has ended when the promise resolves. It is harmless
   * to call it twice.
   */
  signOut(req: SignInRequest, options?: SignOutOptions): Promise<void>;
  /**
   * Returns when and how the request's user signed in. It returns `undefined` if nobody is signed
   * in, or if the user came with a `BearerStrategy` token.
   */
  loginOf(req: SignInRequest): Login | undefined;
  /**
   * Returns the user who has passed the first step in this browser and must still give a second
   * factor, or `undefined`.
   */
  pendingUserOf(req: SignInRequest): Promise<User | undefined>;
  /**
   * Gives the usual answer to this request's failure: a redirect, a plain page or JSON. It throws
   * if `failureOf(req)` is `undefined`. On Fastify, pass the reply as `res`.
   */
  sendFailure(req: SignInRequest, res?: unknown): void;
}

export function methodsFor(setUp: SetUp, passport: PassportAdapter): SignIn<object> {
  const isolated = isolationOf(setUp.instance);
  const store = async (req: SignInRequest, user: object): Promise<void> => {
    await passport.logIn(req, user);
    setUser(req, user);
  };
  return {
    userOf: (req) => (isolated ? (isolated.userOf(req) as object | undefined) : currentUser(req)),

    async signIn(given, user, options = {}) {
      const { skipSecondFactor, keepSessionInfo } = checkOptions<typeof options>(
        'signIn',
        options,
        {
          skipSecondFactor: optional(flag),
          keepSessionInfo: optional(flag),
        },
      );
      if (!asUser(user, 'The caller of signIn')) throw misconfigured('signIn needs a user.');
      const req = setUp.viewOf(given);
      requireSession(req);
      await beforeLogin(setUp, req, user, { session: true }, skipSecondFactor);
      // An isolated Passport always leaves the rest of the session alone.
      if (keepSessionInfo && !isolated) {
        const isTheirs = isSameId(setUp.logins.idOf(user), storedLoginOf(req));
        (isTheirs ? keepAppData : dropAppData)(req);
      }
      await store(req, user);
    },

    async impersonate(given, user, options = {}) {
      const { lifetime = DEFAULT_IMPERSONATION_S } = checkOptions<typeof options>(
        'impersonate',
        options,
        { lifetime: lifetimeOption },
      );
      if (!asUser(user, 'The caller of impersonate'))
        throw misconfigured('impersonate needs a user.');
      const req = setUp.viewOf(given);
      requireSession(req);
      await setUp.reporting(req, () => approveImpersonation(setUp, req, user, lifetime));
      await store(req, user);
      setUp.emit('impersonation_started', req, { userId: setUp.logins.idOf(user) });
    },

    async stopImpersonating(given) {
      const req = setUp.viewOf(given);
      const actor = await setUp.reporting(req, () => approveReturn(setUp, req));
      if (actor) await store(req, actor);
    },

    signOut: (req, options = {}) => signOutWith(setUp, setUp.viewOf(req), options),

    loginOf(req) {
      const record = setUp.loginOf(setUp.viewOf(req));
      if (!record) return undefined;
      const { at = 0, methods = [], actor } = record;
      return { at: new Date(at), methods: [...methods], ...(actor && { actorId: actor.id }) };
    },

    pendingUserOf: async (req) => (await getPendingSecondFactor(setUp, setUp.viewOf(req)))?.user,

    sendFailure(req, res) {
      const failure = routeFailureOf(req);
      if (!failure)
        throw misconfigured(
          'sendFailure: nothing has failed in this request. Call it only when failureOf(req) ' +
            'returns a failure.',
        );
      offerResponse(req, res);
      answerFailure(setUp.viewOf(req), failure, setUp.site);
    },
  };
}
