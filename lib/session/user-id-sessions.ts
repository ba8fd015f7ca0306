import { digestOf } from '../crypto.js';
import { misconfigured, toError } from '../errors.js';
import {
  findSession,
  hostOf,
  requireSession,
  sessionKeysOf,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import { callable, checkOptions, optional } from '../options.js';
import { asUser, isUserId, type UserId } from '../users.js';
import { fieldsOf, type Awaitable } from '../values.js';
import { loginRecordOf, type LoginRecord } from './login-record.js';
import { markSessionOwner } from './owner.js';
import { carryThroughRenewal } from './renewal.js';

/** The options of `userIdSessions`. */
export interface UserIdSessionsOptions<User, Id extends UserId> {
  /** The user with this ID, or nothing, which signs the session out. */
  findUser: (id: Id) => Awaitable<User | false | null | undefined>;
  /** Default: `user.id`. */
  idOf?: ((user: User) => Id) | undefined;
  /** A value, such as the password hash or a counter, whose change ends all the user's sessions. */
  stampOf?: ((user: User) => unknown) | undefined;
}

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

/** Makes Passport's two serializers from a way to find a user by ID. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an unannotated `id` fits any look-up
export function userIdSessions<User extends object = Express.User, Id extends UserId = any>(
  options: UserIdSessionsOptions<User, Id>,
): UserIdSessions<User, Id> {
  const { findUser, idOf, stampOf } = checkOptions<typeof options>('userIdSessions', options, {
    findUser: callable,
    idOf: optional(callable<(user: User) => Id>),
    stampOf: optional(callable<(user: User) => unknown>),
  });

  const idIn = (user: User): unknown => (idOf ? idOf(user) : fieldsOf(user).id);

  function markOwner(req: SignInRequest, user: User, id: unknown): void {
    markSessionOwner(req, (other) => other === user || idIn(other as User) === id);
  }

  async function loginFor(user: User, req: SignInRequest): Promise<[Id, LoginRecord]> {
    const id = idIn(user);
    if (!isUserId(id)) {
      throw misconfigured(
        "userIdSessions: a user's ID must be a non-empty string or a safe integer. " +
          'If it is not `user.id`, or has another type, give `idOf`.',
      );
    }
    const stamp = stampOf && { stamp: digestOf(await stampOf(user)) };
    markOwner(req, user, id);
    return [id as Id, { at: Date.now(), ...stamp }];
  }

  async function userFor(id: unknown, req: SignInRequest): Promise<User | false> {
    // What an earlier serializer stored may be an object, which must not reach a query.
    const user = isUserId(id) && asUser<User>(await findUser(id as Id), 'findUser');
    const session = findSession(req); // Also readies cookie-session for `req.logout`.
    if (user && (!stampOf || loginRecordOf(req).stamp === digestOf(await stampOf(user)))) {
      markOwner(req, user, id);
      return user;
    }
    markSessionOwner(req, () => false);
    const { record, attempts } = sessionKeysOf(req);
    if (session) for (const key of [record, attempts]) write(session, key, undefined);
    return false;
  }

  return {
    serialize(req, user, done) {
      loginFor(user as User, req)
        .then(([id, record]) => recordDuring(req, record, () => done(null, id)))
        .catch((thrown: unknown) => done(toError(thrown)));
    },
    deserialize(req, id, done) {
      userFor(id, req)
        .then((user: unknown) => done(null, user as Express.User | false))
        .catch((thrown: unknown) => done(toError(thrown)));
    },
    fastify: {
      async serialize(user, request) {
        const [id, record] = await loginFor(user, request);
        const key = sessionKeysOf(request).record;
        // Fastify renews the session after the serializer, where Passport does so before it.
        write(requireSession(request), key, record);
        carryThroughRenewal(request, (candidate) => candidate === key, { unsaved: true });
        return id;
      },
      deserialize: (id, request) =>
        userFor(id, request).catch((thrown: unknown) => {
          hostOf(request).keepLoginAfterError?.(request);
          throw toError(thrown);
        }),
    },
  };
}

/**
 * Writes the record and holds it while Passport goes on: under `keepSessionInfo` it copies the old
 * session, with the old login's record, over the new one right after the serializer.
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
