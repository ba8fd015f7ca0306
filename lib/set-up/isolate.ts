import type passportTypes from 'passport';
import { misconfigured } from '../core/errors.js';
import { sessionKeysFor } from '../core/session-keys.js';
import { asUser } from '../core/users.js';
import { fieldsOf } from '../core/values.js';
import {
  appRequestOf,
  checkIsolatable,
  checkPassportVersion,
  findSession,
  isolatedView,
  isolatePassport,
  isRequestField,
  logInTo,
  requireSession,
  save,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import { endLogin } from '../session/end-login.js';
import { keepWhenRegenerated, regenerateKeeping } from '../session/regenerate.js';

/** What `isolate` adds to a Passport. */
export interface Isolated<Name extends string = string, User = Express.User> {
  /** Signs the user in to this Passport alone. Use it instead of `req.login`. */
  signIn(req: SignInRequest, user: User): Promise<void>;
  /** Ends this Passport's login alone. Use it instead of `req.logout`. */
  signOut(req: SignInRequest): Promise<void>;
  /** Returns this Passport's user, which is `req[name]` with a type. */
  userOf(req: SignInRequest): User | undefined;
  /** The request property that holds this instance's user. */
  readonly userProperty: Name;
}

/**
 * Makes a `new Passport()` independent of the app's own, and returns it. Its user is `req[name]`,
 * and neither side's login or logout changes the other's user. They still share the session ID,
 * which changes at either side's login or logout, and `req.session.destroy()` ends both logins.
 *
 * Call it before `setUpSignIn`. Each isolated Passport needs a name of its own, and not one that
 * requests already use, such as `user`. It does not work with koa-passport or @fastify/passport.
 */
export function isolate<
  User = Express.User,
  const Name extends string = string,
  Instance extends passportTypes.Authenticator = passportTypes.Authenticator,
>(passport: Instance, name: Name): Instance & Isolated<Name, User> {
  checkIsolatable(passport);
  checkPassportVersion('isolate', passport);
  checkName(name);
  const keys = sessionKeysFor(name);
  const ownKeys: string[] = Object.values(keys);

  // Whatever other middleware puts in `req[name]` must not pass for a login.
  const signedIn = new WeakSet<SignInRequest>();
  const userOf = (req: SignInRequest): User | undefined =>
    (signedIn.has(appRequestOf(req)) && (fieldsOf(req)[name] as User | null)) || undefined;
  const viewOf = (req: SignInRequest): SignInRequest => isolatedView(req, name, signedIn);

  isolatePassport(passport, {
    name,
    viewOf,
    userOf,
    before(req, restoresLogin) {
      // The app's own `req.login` and `req.logout` wipe the session, so keep our keys through that.
      if (restoresLogin && findSession(req)) {
        keepWhenRegenerated(req, { keep: (key) => ownKeys.includes(key), always: true });
      }
      if (fieldsOf(req)[name] && !userOf(req)) {
        throw misconfigured(`isolate: something else sets req.${name}. Choose another name.`);
      }
    },
    // The rest of the session stays, since it belongs to the app.
    async logIn(view, serialize) {
      const replaced = [keys.login, keys.record, keys.secondFactor];
      await regenerateKeeping(view, (key) => !replaced.includes(key));
      const user = await serialize();
      write(requireSession(view), keys.login, { user });
      await save(view);
    },
    logOut: (view) => endLogin(view),
  });

  return Object.assign<Instance, Isolated<Name, User>>(passport, {
    userProperty: name,
    userOf,
    signOut: (req) => endLogin(viewOf(req)),
    async signIn(req, user) {
      if (!asUser(user, 'The caller of signIn')) throw misconfigured('signIn needs a user.');
      const view = viewOf(req);
      await logInTo(passport, view, user as object);
      fieldsOf(view)[name] = user;
    },
  });
}

function checkName(name: unknown): void {
  if (typeof name !== 'string' || !/^[a-z][\w-]*$/i.test(name)) {
    throw misconfigured("isolate: the name must be a word, such as 'admin'.");
  }
  if (isRequestField(name)) {
    throw misconfigured(`isolate: requests already use the name "${name}". Choose another.`);
  }
}
