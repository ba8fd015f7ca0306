import { Guard } from '../../strategies/base/guard.js';
import { misconfigured } from '../core/errors.js';
import { checkOptions, flag, optional } from '../core/options.js';
import { asUser, type UserId } from '../core/users.js';
import {
  adapterFor,
  checkPassportVersion,
  currentUser,
  instanceOf,
  isolationOf,
  offerResponse,
  requireSession,
  setUser,
  type PassportAdapter,
  type SignInRequest,
} from '../hosts/index.js';
import { answerFailure } from '../http/failure-answer.js';
import { routeFailureOf } from '../http/failures.js';
import { LoginHooks } from '../login/login-hooks.js';
import { getPendingSecondFactor } from '../login/second-factor.js';
import { SetUp } from '../login/set-up.js';
import { signInSettingsFrom, type SignInOptions } from '../login/sign-in-options.js';
import { mainPassportHooks, signOutWith, type SignOutOptions } from '../login/sign-out.js';
import { ATTACH } from '../passport/context.js';
import { RouteRunner } from '../passport/run-route.js';
import { serializersFor } from '../session/user-id-sessions.js';

/** When and how the request's user signed in. */
export interface Login {
  /** When they last proved who they are. If that is not known, it is the start of 1970. */
  at: Date;
  /** The registered names of the strategies that they used, such as `['local', 'totp']`. */
  methods: string[];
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
   * count as a recent login.
   */
  signIn(
    req: SignInRequest,
    user: User,
    options?: { skipSecondFactor?: boolean | undefined },
  ): Promise<void>;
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

/**
 * Sets up one Passport instance, and returns it with the methods of `SignIn` added. It keeps only
 * the user's ID in the session, registers the `signed-in` guard, and shows each failure to the
 * visitor. Its options apply to every strategy on the instance. Call it before you make any route.
 *
 * It takes the `passport` export, a `new Passport()`, an isolated one, koa-passport or
 * @fastify/passport. It throws if the instance has serializers or is set up already.
 */
export function setUpSignIn<
  Instance extends object,
  User extends object = Express.User,
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- an unannotated `id` fits any look-up
  Id extends UserId = any,
>(instance: Instance, options: SignInOptions<User, Id>): SignIn<User> & Instance {
  const passport = checkedAdapterFor(instance);
  const setUp = new SetUp(instance, signInSettingsFrom(options));
  const hooks = new LoginHooks(setUp);
  const guard = new Guard('signed-in', undefined);
  const runner = new RouteRunner(setUp, hooks, passport, guard);

  passport.install(serializersFor(setUp.logins), {
    enter(req) {
      if (instanceOf(req) === undefined && mainPassportHooks.get(req) !== hooks)
        mainPassportHooks.set(req, hooks);
    },
    use: (strategy) => (strategy as { [ATTACH]?(to: SetUp): void } | undefined)?.[ATTACH]?.(setUp),
    lateSerializer: () =>
      setUp.warn(
        'It registers the serializers, so yours is never called. Remove your calls of ' +
          'serializeUser and deserializeUser.',
      ),
    standInsFor: (call) => runner.standInsFor(call),
    offerResponse,
    beforeLogin: (req, user, how) => hooks.beforeLogin(req, user, how),
    logIn: (req, user, proceed) => hooks.logIn(req, user, proceed),
    logOut: (req, proceed) =>
      hooks.logOut(req, () => {
        hooks.tidyBeforeLogOut(req);
        return proceed();
      }),
  });
  // A guard that the app has registered may have a sign-in page of its own.
  if (!passport.strategyNamed('signed-in')) passport.use(guard);

  const methods = methodsFor(setUp, hooks, passport) as SignIn<User>;
  return Object.assign(instance, methods);
}

function checkedAdapterFor(instance: object): PassportAdapter {
  const passport = adapterFor(instance);
  if (!passport) throw misconfigured('setUpSignIn: the first argument must be a Passport.');
  checkPassportVersion('setUpSignIn', instance);
  if ('sendFailure' in instance)
    throw misconfigured(
      'setUpSignIn: this Passport is set up already. Call it once. In tests, make a ' +
        'new Passport() for each app.',
    );
  if (passport.hasSerializers()) {
    throw misconfigured(
      'setUpSignIn: this Passport has serializers. Remove the calls of serializeUser and ' +
        'deserializeUser, since "findUser" takes their place.',
    );
  }
  return passport;
}

function methodsFor(setUp: SetUp, hooks: LoginHooks, passport: PassportAdapter): SignIn<object> {
  const isolated = isolationOf(setUp.instance);
  return {
    userOf: (req) => (isolated ? (isolated.userOf(req) as object | undefined) : currentUser(req)),

    async signIn(given, user, options = {}) {
      const { skipSecondFactor } = checkOptions<typeof options>('signIn', options, {
        skipSecondFactor: optional(flag),
      });
      if (!asUser(user, 'The caller of signIn')) throw misconfigured('signIn needs a user.');
      const req = setUp.viewOf(given);
      requireSession(req);
      await hooks.beforeLogin(req, user, { session: true }, skipSecondFactor);
      await passport.logIn(req, user);
      setUser(req, user);
    },

    signOut: (req, options = {}) => signOutWith(hooks, setUp.viewOf(req), options),

    loginOf(req) {
      const record = setUp.loginOf(setUp.viewOf(req));
      return record && { at: new Date(record.at ?? 0), methods: [...(record.methods ?? [])] };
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
