import { toError } from '../core/errors.js';
import { checkOptions } from '../core/options.js';
import type { UserId } from '../core/users.js';
import {
  findSession,
  frameworkOf,
  requireSession,
  sessionKeysOf,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import type { LoginRecord } from './login-record.js';
import { loginChecks, Logins, type UserIdSessionsOptions } from './logins.js';
import { keepWhenRegenerated } from './regenerate.js';

/** Serializers that keep only the user's ID in `session.passport`. */
export interface UserIdSessions<User, Id extends UserId> {
  /** For `passport.serializeUser`. */
  serialize: (
    req: SignInRequest,
    user: Express.User,
    done: (error: unknown, id?: Id) => void,
  ) => void;
  /** For `passport.deserializeUser`. */
  deserialize: (
    req: SignInRequest,
    id: unknown,
    done: (error: unknown, user?: Express.User | false) => void,
  ) => void;
  /** For @fastify/passport's `registerUserSerializer` and `registerUserDeserializer`. */
  fastify: {
    serialize: (user: User, request: SignInRequest) => Promise<Id>;
    deserialize: (id: unknown, request: SignInRequest) => Promise<User | false>;
  };
}

/**
 * Makes Passport's two serializers from a function that finds a user by ID. `setUpSignIn` does this
 * for you.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an unannotated `id` fits any look-up
export function userIdSessions<User extends object = Express.User, Id extends UserId = any>(
  options: UserIdSessionsOptions<User, Id>,
): UserIdSessions<User, Id> {
  const settings = checkOptions('userIdSessions', options, loginChecks);
  return serializersFor(new Logins('userIdSessions', settings)) as unknown as UserIdSessions<
    User,
    Id
  >;
}

/** How logins are made and found again. */
export type SessionLogins = Pick<Logins, 'begin' | 'restore'>;

export function serializersFor(logins: SessionLogins): UserIdSessions<object, UserId> {
  return {
    serialize(req, user, done) {
      logins
        .begin(req, user)
        .then(({ id, record }) => recordDuring(req, record, () => done(null, id)))
        .catch((thrown: unknown) => done(toError(thrown)));
    },
    deserialize(req, id, done) {
      logins
        .restore(req, id)
        .then((restored) => done(null, restored?.user ?? false))
        .catch((thrown: unknown) => done(toError(thrown)));
    },
    // @fastify/passport serializes before it regenerates the session, and Passport does so after.
    fastify: {
      async serialize(user, request) {
        const { id, record } = await logins.begin(request, user);
        const key = sessionKeysOf(request).record;
        write(requireSession(request), key, record);
        keepWhenRegenerated(request, { keep: (candidate) => candidate === key, unsaved: true });
        return id;
      },
      deserialize: (id, request) =>
        logins.restore(request, id).then(
          (restored) => restored?.user ?? false,
          (thrown: unknown) => {
            frameworkOf(request).keepLoginAfterError?.(request);
            throw toError(thrown);
          },
        ),
    },
  };
}

/**
 * Writes the login's record, and protects it while `goOn` runs. With `keepSessionInfo`, Passport
 * copies the old session over the new one right after the serializer, old record included.
 */
function recordDuring(req: SignInRequest, record: LoginRecord, goOn: () => void): void {
  const session = findSession(req);
  if (!session) return goOn();
  const key = sessionKeysOf(req).record;
  const visible = { configurable: true, enumerable: true };
  Object.defineProperty(session, key, { ...visible, get: () => record, set: () => undefined });
  try {
    goOn();
  } finally {
    Object.defineProperty(session, key, { ...visible, value: record, writable: true });
  }
}
