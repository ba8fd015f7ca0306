import { Guard } from '../../strategies/base/guard.js';
import { misconfigured } from '../core/errors.js';
import type { UserId } from '../core/users.js';
import {
  adapterFor,
  checkPassportVersion,
  offerResponse,
  type PassportAdapter,
} from '../hosts/index.js';
import { beforeLogin, logIn } from '../login/log-in.js';
import { noteMainSetUp } from '../login/main-passport.js';
import { sessionLoginsOf } from '../login/serializers.js';
import { SetUp } from '../login/set-up.js';
import { signInSettingsFrom, type SignInOptions } from '../login/sign-in-options.js';
import { logOut, tidyBeforeLogOut } from '../login/sign-out.js';
import { ATTACH } from '../passport/context.js';
import { watchedForBypass } from '../passport/early-routes.js';
import { RouteRunner } from '../passport/run-route.js';
import { serializersFor } from '../session/user-id-sessions.js';
import { methodsFor, type SignIn } from './methods.js';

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
  const passport = checkedAdapterFor(instance, 'setUpSignIn');
  const methods = install(passport, new SetUp(instance, signInSettingsFrom(options)));
  return Object.assign(instance, methods as SignIn<User>);
}

/** Hooks the set-up into its Passport, and returns the methods to add to that. */
export function install(passport: PassportAdapter, setUp: SetUp): SignIn<object> {
  const guard = new Guard('signed-in', undefined);
  const runner = new RouteRunner(setUp, passport, guard);

  passport.install(serializersFor(sessionLoginsOf(setUp)), {
    enter: (req) => noteMainSetUp(req, setUp),
    use: (strategy) => (strategy as { [ATTACH]?(to: SetUp): void } | undefined)?.[ATTACH]?.(setUp),
    lookedUp: (strategy) => watchedForBypass(setUp, strategy),
    lateSerializer: () =>
      setUp.warn(
        'It registers the serializers, so yours is never called. Remove your calls of ' +
          'serializeUser and deserializeUser.',
      ),
    standInsFor: (call) => runner.standInsFor(call),
    offerResponse,
    beforeLogin: (req, user, how) => beforeLogin(setUp, req, user, how),
    logIn: (req, user, proceed) => logIn(setUp, req, user, proceed),
    logOut: (req, proceed) =>
      logOut(setUp, req, () => {
        tidyBeforeLogOut(req);
        return proceed();
      }),
  });
  // A guard that the app has registered may have a sign-in page of its own.
  if (!passport.strategyNamed('signed-in')) passport.use(guard);

  return methodsFor(setUp, passport);
}

export function checkedAdapterFor(instance: object, owner: string): PassportAdapter {
  const passport = adapterFor(instance);
  if (!passport) throw misconfigured(`${owner}: the first argument must be a Passport.`);
  checkPassportVersion(owner, instance);
  if ('sendFailure' in instance)
    throw misconfigured(
      `${owner}: this Passport is set up already. Call it once. In tests, make a ` +
        'new Passport() for each app.',
    );
  if (passport.hasSerializers()) {
    throw misconfigured(
      `${owner}: this Passport has serializers. Remove the calls of serializeUser and ` +
        'deserializeUser, since "findUser" takes their place.',
    );
  }
  return passport;
}
