import { isFailure, misconfigured } from '../lib/core/errors.js';
import { checkOptions, integer, must, optional, secretKeys, text } from '../lib/core/options.js';
import { Refused, withDetails } from '../lib/core/refusals.js';
import { Sealer } from '../lib/core/seal.js';
import { typedCode } from '../lib/core/typed.js';
import { isUserId, type UserId } from '../lib/core/users.js';
import { fieldsOf, textOf } from '../lib/core/values.js';
import { Authenticators } from '../lib/factors/totp/authenticators.js';
import { Column, type TotpRecords } from '../lib/factors/totp/column.js';
import {
  importedKey,
  issuerOption,
  makeKey,
  presentKey,
  type TotpKey,
} from '../lib/factors/totp/keys.js';
import { RecordFormat } from '../lib/factors/totp/record.js';
import { bodyOf, forbidCaching, type SignInRequest } from '../lib/hosts/index.js';
import { recordFailure } from '../lib/http/failures.js';
import { referrerOf } from '../lib/http/pages.js';
import { isAuthorizeRoute, type AllRouteOptions } from '../lib/http/route-options.js';
import { userToLink } from '../lib/login/linking.js';
import { getPendingSecondFactor } from '../lib/login/second-factor.js';
import type { SetUp } from '../lib/login/set-up.js';
import type { RouteContext } from '../lib/passport/context.js';
import type { Outcome } from '../lib/passport/outcome.js';
import type { Pending, PendingKind } from '../lib/session/pending.js';
import {
  backToForm,
  FactorStrategy,
  IS_ONLY_SECOND,
  nothingPending,
  STORE_FACTOR,
  type StoringOptions,
} from './base/factor-strategy.js';

export type { TotpKey, TotpRecords };

const NEW_KEYS: PendingKind = { name: 'newKeys', limit: 1, bytes: 500 };
const NEW_KEY_MS = 60 * 60 * 1000;

/** The options of `TotpStrategy`. */
export interface TotpOptions {
  /**
   * Your site's name, which the authenticator app shows. It has at most 100 bytes, and no colon.
   */
  issuer: string;
  /**
   * A secret of 32 bytes or more that encrypts the records. They cannot be read without it, so back
   * it up, and keep it apart from the database.
   *
   * To change it, give a list with the new one first. With several servers, first add it last on
   * all of them. Then call `reseal` for each user who has a record, and only after that remove the
   * old secret.
   */
  secret: string | Uint8Array | readonly (string | Uint8Array)[];
  /** Reads and writes the one text column that you keep for each user. */
  records: TotpRecords;
  /**
   * How many 30-second steps a code may be early or late by the server's clock, from 0 to 10. Each
   * further step gives a guesser two more codes to hit. 0 is what OWASP ASVS asks for, but it
   * refuses users who type slowly. Default: 1, with which a code works for 90 seconds.
   */
  window?: number | undefined;
}

interface TotpSettings extends TotpOptions {
  secret: Uint8Array[];
  records: TotpRecords<UserId>;
}

interface NewKey extends Pending {
  /** Encrypted for this user, because a session may be readable in its store or its cookie. */
  key: string;
}

/**
 * A second factor: the six-digit code of an authenticator app, or a recovery code. Its name is
 * `totp`, and it needs `setUpSignIn`. `passport.authenticate('totp')` finishes a sign-in.
 * `passport.authorize('totp')` confirms the key from `newKey`, stores it, and puts ten recovery
 * codes in `req.authInfo.recoveryCodes`. Both read the body's `code`, which must be text and not a
 * number.
 *
 * A wrong or used code fails with `code_rejected`, and too many of them with `throttled`. Only a
 * right code clears that count. If the browser has no sign-in under way, or no key to confirm, the
 * failure is `state_mismatch`. A code is used up just before the login is saved, so the user needs
 * another if saving fails.
 */
export class TotpStrategy extends FactorStrategy {
  override readonly [IS_ONLY_SECOND] = true;
  private readonly issuer: string;
  private readonly authenticators: Authenticators;
  private readonly newKeySealer: Sealer;

  constructor(options: TotpOptions) {
    super('totp');
    const settings = checkOptions<TotpSettings>('TotpStrategy', options, {
      issuer: issuerOption,
      secret: secretKeys,
      records: recordsOption,
      window: optional(integer(0, 10)),
    });
    const { issuer, secret, records, window = 1 } = settings;
    const column = new Column(records, this.warnOnce);
    this.issuer = issuer;
    this.authenticators = new Authenticators(column, new RecordFormat(secret), window);
    this.newKeySealer = new Sealer(secret, 'totp-new-key');
  }

  /**
   * Returns a new key for the signed-in user's authenticator app, which shows it under the name
   * `account`. This browser gets the same key until it is confirmed, for up to an hour after it was
   * last shown. An older key and its recovery codes work until then.
   *
   * It rejects unless the user signed in within `maxAge` seconds (default 600), and gave their
   * second factor if they have one. `sendFailure` can answer that. If you change `maxAge`, give it
   * to the `authorize` route too. On Fastify, pass the reply as `res`.
   */
  async newKey(
    req: SignInRequest,
    options: { account: string; maxAge?: number | undefined },
    res?: unknown,
  ): Promise<TotpKey> {
    const { account, maxAge } = checkOptions<typeof options>('newKey', options, {
      account: text,
      maxAge: maxAgeOption,
    });
    return this.forRecentUser(req, res, maxAge, async (userId, setUp, view) => {
      const shown = this.newKeyIn(setUp, view, userId);
      // A copy of an old cookie still has the key, so never show a key again once it is in use.
      const isOpen = shown && !(await this.authenticators.isConfirmed(userId, shown));
      const key = isOpen ? shown : makeKey();
      const sealed = this.newKeySealer.seal(key.toString('base64url'), String(userId));
      const entry = { key: sealed, expires: Date.now() + NEW_KEY_MS };
      await setUp.pending<NewKey>(view, NEW_KEYS).add(entry).save();
      return presentKey(key, this.issuer, account);
    });
  }

  /**
   * Returns ten new recovery codes for the signed-in user, and cancels their old ones. Call it only
   * from a POST. It needs the same recent login as `newKey`, and `maxAge` is 600 seconds by
   * default. It rejects with `state_mismatch` if the user has no authenticator app.
   */
  async newRecoveryCodes(
    req: SignInRequest,
    options: { maxAge?: number | undefined } = {},
    res?: unknown,
  ): Promise<string[]> {
    const { maxAge } = checkOptions<typeof options>('newRecoveryCodes', options, {
      maxAge: maxAgeOption,
    });
    return this.forRecentUser(req, res, maxAge, (id, setUp, view) =>
      // Another browser may confirm a key at this moment, so the check is made for each write.
      this.authenticators.newRecoveryCodes(id, () => this.ownerIdOf(setUp, view, { maxAge })),
    );
  }

  /** How many unused recovery codes the user has. It is 0 if they have no authenticator app. */
  async recoveryCodesLeft(userId: UserId): Promise<number> {
    return this.authenticators.recoveryCodesLeft(checkedId('recoveryCodesLeft', userId));
  }

  /**
   * Stores a key that another library made, so that the user's authenticator app keeps working. It
   * rejects if the user has a record already. It returns ten new recovery codes. If you cannot hand
   * them over safely, drop them and ask the user to make new ones. Delete the old key afterwards.
   *
   * The key must be base32 text for 10 to 128 bytes, made for SHA-1, six digits and 30 seconds,
   * which are the usual settings. Better Auth's decrypted secret is the key's own bytes, so encode
   * it as base32 first.
   */
  async importKey(userId: UserId, base32: string): Promise<string[]> {
    return this.authenticators.import(checkedId('importKey', userId), importedKey(base32));
  }

  /**
   * Encrypts the user's record again with the first `secret`, so that an older secret can be
   * removed. It is safe while the user signs in. It returns false if they have no record, and
   * rejects if no secret in the list can decrypt it.
   */
  async reseal(userId: UserId): Promise<boolean> {
    return this.authenticators.reseal(checkedId('reseal', userId));
  }

  protected decide(req: SignInRequest, options: AllRouteOptions): Promise<Outcome> {
    const route = this.routeOf(req, options);
    if (!route.setUp.settings.secondFactor) this.warnOnce(NO_GATE);
    return isAuthorizeRoute(options)
      ? this.confirmKey(route, req, options)
      : this.finishSignIn(route, req, options);
  }

  protected override hadFactor(userId: UserId): Promise<boolean> {
    return this.authenticators.has(userId);
  }

  private async finishSignIn(
    route: RouteContext,
    req: SignInRequest,
    options: AllRouteOptions,
  ): Promise<Outcome> {
    const waiting = await getPendingSecondFactor(route.setUp, req);
    if (!waiting) throw await nothingPending(route, req, 'state_mismatch');
    const { pending } = waiting;
    try {
      const spend = await this.authenticators.check(pending.userId, this.codeIn(req));
      return await this.finishSecondFactor(route, req, options, waiting, spend);
    } catch (thrown) {
      throw backToForm(route.setUp, pending, thrown);
    }
  }

  private async confirmKey(
    route: RouteContext,
    req: SignInRequest,
    options: StoringOptions<string>,
  ): Promise<Outcome> {
    const { setUp } = route;
    if (options.authInfo === false) {
      throw misconfigured(
        'Remove "authInfo: false" from this route, because the recovery codes come in req.authInfo.',
      );
    }
    const userId = await this.ownerIdOf(setUp, req, options);
    const user = userToLink(req);
    try {
      const key = this.newKeyIn(setUp, req, userId);
      if (!key) throw new Refused('state_mismatch');
      const { text, recoveryCodes } = this.authenticators.newRecord(userId, key, this.codeIn(req));
      // Another browser may confirm a key at this moment, so the check is made for each write.
      const check = (): Promise<unknown> => this.ownerIdOf(setUp, req, options);
      await (options[STORE_FACTOR]?.(text) ?? this.authenticators.store(userId, key, text, check));
      await setUp.pending(req, NEW_KEYS).remove().save();
      await this.countAsSecondFactor(route, req);
      forbidCaching(req);
      return route.success({ user, info: { recoveryCodes } });
    } catch (thrown) {
      throw withDetails(thrown, { userId, ownPage: options.failureRedirect ?? referrerOf(req) });
    }
  }

  private codeIn(req: SignInRequest): string {
    const body = bodyOf(req);
    const code = typedCode(body.code);
    if (code !== undefined) return code;
    if (typeof body.code === 'number') {
      this.warnOnce('A code was posted as a number, which drops leading zeros. Send it as text.');
    }
    throw new Refused('missing_credentials', { message: 'Enter your code.' });
  }

  /** The key that this browser was last shown, if it was for this user. */
  private newKeyIn(setUp: SetUp, req: SignInRequest, userId: UserId): Buffer | undefined {
    const [entry] = setUp.pending<NewKey>(req, NEW_KEYS).live();
    const key = textOf(this.newKeySealer.open(entry?.key, String(userId)));
    return key === undefined ? undefined : Buffer.from(key, 'base64url');
  }

  /**
   * Runs `work` after the checks that an `authorize` route makes. A refusal is recorded, so that
   * `sendFailure` can answer it.
   */
  private async forRecentUser<Result>(
    given: SignInRequest,
    res: unknown,
    maxAge: number | undefined,
    work: (userId: UserId, setUp: SetUp, req: SignInRequest) => Promise<Result>,
  ): Promise<Result> {
    const [setUp, req] = this.contextOf(given, res);
    try {
      setUp.checkSameOrigin(req);
      forbidCaching(req); // The reply will show a key or recovery codes.
      return await work(await this.ownerIdOf(setUp, req, { maxAge }), setUp, req);
    } catch (thrown) {
      if (isFailure(thrown)) recordFailure(req, { refusal: thrown });
      throw thrown;
    }
  }
}

declare global {
  namespace Express {
    interface AuthInfo {
      /** After `passport.authorize('totp')`: the user's ten recovery codes. Show them now. */
      recoveryCodes?: string[];
    }
  }
}

const NO_GATE =
  'No sign-in ever asks for a code, because setUpSignIn has no option "secondFactor". Give it one.';

function recordsOption(value: unknown): TotpRecords<UserId> {
  const { get, replace } = fieldsOf(value);
  must(
    typeof get === 'function' && typeof replace === 'function',
    'must have the functions get(userId) and replace(userId, next, previous)',
  );
  return value as TotpRecords<UserId>;
}

function maxAgeOption(value: unknown): number | undefined {
  must(
    value === undefined || (typeof value === 'number' && value >= 0),
    'must be a number of seconds',
  );
  return value;
}

function checkedId(method: string, userId: unknown): UserId {
  if (isUserId(userId)) return userId;
  throw misconfigured(`${method}: the first argument must be a user's ID.`);
}
