import { isFailure } from '../lib/core/errors.js';
import { checkOptions, optional, text } from '../lib/core/options.js';
import { Refused, withDetails } from '../lib/core/refusals.js';
import { isSameId, type UserId } from '../lib/core/users.js';
import { answerIn, badAnswer, type Answer } from '../lib/factors/passkey/answer.js';
import {
  creationJSON,
  newUserHandle,
  requestJSON,
  type PasskeyCreationJSON,
  type PasskeyRequestJSON,
} from '../lib/factors/passkey/browser-options.js';
import {
  isFor,
  newChallenge,
  type Challenge,
  type Purpose,
} from '../lib/factors/passkey/challenge.js';
import {
  passkeysOption,
  StoredPasskeys,
  type Passkey,
  type Passkeys,
} from '../lib/factors/passkey/passkey.js';
import { checkPeerIsInstalled } from '../lib/factors/passkey/peer.js';
import { originsOption, rpIDOption, siteFrom, type Site } from '../lib/factors/passkey/site.js';
import {
  isCounterInOrder,
  newPasskeyFrom,
  usedPasskeyFrom,
} from '../lib/factors/passkey/verify.js';
import {
  bodyOf,
  checkCookieCanBeSet,
  findSession,
  forbidCaching,
  type SignInRequest,
} from '../lib/hosts/index.js';
import { recordFailure } from '../lib/http/failures.js';
import { referrerOf } from '../lib/http/pages.js';
import { isAuthorizeRoute, type RouteOptions, type SignInInfo } from '../lib/http/route-options.js';
import { userToLink } from '../lib/login/linking.js';
import { getPendingSecondFactor } from '../lib/login/second-factor.js';
import type { SetUp } from '../lib/login/set-up.js';
import { noteNewFactor } from '../lib/login/standing.js';
import type { RouteContext } from '../lib/passport/context.js';
import type { Outcome } from '../lib/passport/outcome.js';
import type { PendingKind } from '../lib/session/pending.js';
import { FactorStrategy, STORE_FACTOR, type StoringOptions } from './base/factor-strategy.js';

export type { Passkey, PasskeyCreationJSON, PasskeyRequestJSON, Passkeys };

/** The options of `PasskeyStrategy`. */
export interface PasskeyOptions {
  /**
   * The origin of the pages that use passkeys, such as `https://app.example`, or a list of them. It
   * must match exactly, with its port. Only `localhost` may use plain HTTP. If the pages post to a
   * server on another origin, list theirs in `trustedOrigins` too.
   *
   * An origin on another domain works in browsers that support related origins. List it here beside
   * one of your own, and serve `{ "origins": ["https://example.de"] }` at
   * `https://<rpID>/.well-known/webauthn`. Browsers need only honour five site names there.
   *
   * For an Android app, add `android:apk-key-hash:` and the SHA-256 fingerprint of its signing
   * certificate, in base64url. The list must have a web origin too.
   */
  origin: string | readonly string[];
  /**
   * The domain that passkeys belong to: an origin's host, or a parent domain of it. Changing it
   * makes every passkey useless. It is required if an origin is outside the first one's domain.
   * Default: the first origin's host.
   */
  rpID?: string | undefined;
  /** The site's name, which a device may show. */
  rpName: string;
  /** Your functions that store and find passkeys. */
  passkeys: Passkeys;
}

/** The options of `registrationOptions`. */
export interface PasskeyRegistrationOptions {
  /** What the device lists the passkey under, such as the user's name or e-mail address. */
  name: string;
  /** A friendlier name. Default: `name`. */
  displayName?: string | undefined;
  /**
   * The user must have signed in within this many seconds. If you change it, give it to the
   * `authorize` route too. Default: 600.
   */
  maxAge?: number | undefined;
}

declare global {
  namespace Express {
    interface AuthInfo {
      /** After `passport.authorize('passkey')`: the passkey that was added. */
      passkey?: Passkey;
    }
  }
}

const CHALLENGES: PendingKind = { name: 'challenges', limit: 8, bytes: 1800 };

/**
 * Passkeys, as the only factor or as the second. Its name is `passkey`, and it needs `setUpSignIn`
 * and @simplewebauthn/server. `passport.authorize('passkey')` adds one and puts it in
 * `req.authInfo.passkey`, and `passport.authenticate('passkey')` signs in. Both take the browser's
 * answer as the JSON body, or as JSON text of up to 64 KB in the field `credential`. The JSON of
 * @simplewebauthn/browser works too.
 *
 * A bad answer fails with `token_invalid`. That includes an unknown passkey, a page in another
 * site's frame, and a signature counter that did not rise. A challenge works once, for 10 minutes,
 * and otherwise fails with `state_mismatch`. A browser can have 8 at once.
 *
 * Without a session, challenges go into encrypted cookies, for which `setUpSignIn` needs a
 * `secret`. A token is never a recent login, so both requests that add a passkey must then also
 * sign the user in, for example with a password.
 */
export class PasskeyStrategy extends FactorStrategy {
  private readonly site: Site;
  private readonly passkeys: StoredPasskeys;

  constructor(options: PasskeyOptions) {
    super('passkey');
    const settings = checkOptions<PasskeyOptions & { origin: string[] }>(
      'PasskeyStrategy',
      options,
      { origin: originsOption, rpID: optional(rpIDOption), rpName: text, passkeys: passkeysOption },
    );
    this.site = siteFrom(settings, this.warnOnce);
    this.passkeys = new StoredPasskeys(settings.passkeys);
    checkPeerIsInstalled();
  }

  /**
   * Returns the options with which a browser makes a passkey for the signed-in user. It rejects
   * unless they signed in recently, and gave their second factor if they have one. `sendFailure`
   * can answer that. On Fastify, pass the reply as `res`.
   *
   * To allow security keys without a PIN, set the result's `authenticatorSelection` to `{
   * residentKey: 'discouraged', userVerification: 'discouraged' }`. Such a key only ever serves as
   * a second factor, even if it gets a PIN later.
   */
  async registrationOptions(
    request: SignInRequest,
    options: PasskeyRegistrationOptions,
    res?: unknown,
  ): Promise<PasskeyCreationJSON> {
    const [setUp, req] = this.startOf(request, res);
    // The login comes first, since a visitor who is not signed in has no name to give.
    const userId = await this.ownerIdOf(setUp, req, { maxAge: options?.maxAge });
    const { name, displayName = name } = checkOptions<PasskeyRegistrationOptions>(
      'registrationOptions',
      options,
      {
        name: text,
        displayName: (value) => (value ? text(value) : undefined),
        maxAge: () => undefined, // It has been checked with the login.
      },
    );
    const existing = await this.passkeys.listOf(userId);
    const begun = setUp.pending<Challenge>(req, CHALLENGES).live();
    const userHandle =
      (existing[0] ?? begun.find((it) => isFor(it, 'add', userId)))?.userHandle ?? newUserHandle();
    const challenge = await issue(setUp, req, { purpose: 'add', userId, userHandle });
    return creationJSON(this.site, challenge, { id: userHandle, name, displayName }, existing);
  }

  /**
   * Returns the options with which a browser signs in. They name no passkey, so they do not show
   * who has an account. While a sign-in waits for its second factor, they list that user's 64 most
   * recently used passkeys. On Fastify, pass the reply as `res`.
   */
  async signInOptions(request: SignInRequest, res?: unknown): Promise<PasskeyRequestJSON> {
    const [setUp, req] = this.startOf(request, res);
    const userId = (await getPendingSecondFactor(setUp, req))?.pending.userId;
    if (userId === undefined) {
      return requestJSON(this.site, await issue(setUp, req, { purpose: 'sign-in' }), undefined);
    }
    const allowed = await this.passkeys.listOf(userId);
    const challenge = await issue(setUp, req, { purpose: 'second-factor', userId });
    return requestJSON(this.site, challenge, allowed);
  }

  protected decide(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    const route = this.routeOf(req, options);
    return isAuthorizeRoute(options)
      ? this.add(route, req, options)
      : this.signIn(route, req, options);
  }

  protected override async hadFactor(userId: UserId, at: number): Promise<boolean> {
    const passkeys = await this.passkeys.listOf(userId);
    return passkeys.some(({ createdAt }) => !(Date.parse(createdAt) >= at));
  }

  private async add(
    route: RouteContext,
    req: SignInRequest,
    options: StoringOptions<Passkey>,
  ): Promise<Outcome> {
    const { setUp } = route;
    const userId = await this.ownerIdOf(setUp, req, options);
    const user = userToLink(req);
    try {
      const [answer, challenge] = await this.receive(setUp, req);
      if (!isFor(challenge, 'add', userId)) throw new Refused('state_mismatch');
      const { userHandle } = challenge;
      const passkey = await newPasskeyFrom(this.site, answer, { userId, userHandle });
      await spend(setUp, challenge);
      await this.ownerIdOf(setUp, req, options); // The checks above took time.
      const isAdded = await (options[STORE_FACTOR]?.(passkey) ?? this.passkeys.add(passkey));
      if (!isAdded) throw badAnswer('already_added');
      await noteNewFactor(setUp, req, route.name, false);
      return await route.success({ user, info: { passkey } }, infoOf(route));
    } catch (thrown) {
      // The user is signed in, so the sign-in page is no place to show this.
      throw withDetails(thrown, { userId, ownPage: options.failureRedirect ?? referrerOf(req) });
    }
  }

  private async signIn(
    route: RouteContext,
    req: SignInRequest,
    options: RouteOptions,
  ): Promise<Outcome> {
    const { setUp } = route;
    const waiting = await getPendingSecondFactor(setUp, req);
    const pending = waiting?.pending;
    const { passkey, isOnlyFactor } = await this.prove(setUp, req, pending?.userId).catch(
      (thrown: unknown) => {
        if (!pending) throw thrown;
        // The first factor still stands, so the visitor can try again on the same page.
        const { userId, returnTo } = pending;
        throw withDetails(thrown, { userId, returnTo, ownPage: setUp.settings.secondFactor?.url });
      },
    );
    const noteUse = (): Promise<void> => this.passkeys.update(passkey);
    if (!isOnlyFactor) return this.finishSecondFactor(route, req, options, waiting!, noteUse);

    const user = await setUp.logins.find(passkey.userId);
    if (!user) throw badAnswer('unknown_user');
    await noteUse();
    const confirm = async (): Promise<void> => {
      const stored = await this.passkeys.find(passkey.id);
      if (!isSameId(stored?.userId, passkey.userId)) throw badAnswer('unknown_passkey');
    };
    return route.success({ user, info: {} }, { ...infoOf(route), isTwoFactor: true, confirm });
  }

  /** Checks a sign-in's answer and uses up its challenge. Returns the updated passkey to store. */
  private async prove(
    setUp: SetUp,
    req: SignInRequest,
    pendingUserId: UserId | undefined,
  ): Promise<{ passkey: Passkey; isOnlyFactor: boolean }> {
    const [answer, challenge] = await this.receive(setUp, req);
    const isOnlyFactor = challenge.purpose === 'sign-in';
    const isSecond = isFor(challenge, 'second-factor', pendingUserId);
    if (!isOnlyFactor && !isSecond) throw new Refused('state_mismatch');

    const stored = await this.passkeys.find(answer.id);
    if (!stored) throw badAnswer('unknown_passkey');
    if (isSecond && !isSameId(stored.userId, pendingUserId)) throw badAnswer('wrong_user');
    const passkey = await usedPasskeyFrom(this.site, answer, stored, { isOnlyFactor });
    await spend(setUp, challenge);
    if (isCounterInOrder(stored, passkey)) return { passkey, isOnlyFactor };
    this.warnOnce(
      'A passkey was refused because its counter did not rise. It may have been cloned.',
    );
    throw withDetails(badAnswer('counter_too_low'), { userId: stored.userId });
  }

  /**
   * Returns the posted answer and its challenge, and removes the challenge from the browser's list.
   */
  private async receive(setUp: SetUp, req: SignInRequest): Promise<[Answer, Challenge]> {
    const answer = answerIn(bodyOf(req));
    const list = setUp.pending<Challenge>(req, CHALLENGES);
    const challenge = list.live().find(({ id }) => id === answer.challenge);
    if (!challenge) throw new Refused('state_mismatch');
    await list.remove(({ id }) => id === challenge.id).save();
    if (!this.site.origins.includes(answer.origin as string)) {
      this.warnOnce('A passkey was used on a page whose origin is not in the option "origin".');
    }
    return [answer, challenge];
  }

  /**
   * The checks that come before a challenge is made. A refusal is recorded, so that `sendFailure`
   * can answer it.
   */
  private startOf(request: SignInRequest, res: unknown): [SetUp, SignInRequest] {
    const [setUp, req] = this.contextOf(request, res);
    try {
      // Another site's post comes without the session's cookie, and a new cookie would replace that.
      setUp.checkSameOrigin(req);
    } catch (thrown) {
      if (isFailure(thrown)) recordFailure(req, { refusal: thrown });
      throw thrown;
    }
    if (findSession(req)) checkCookieCanBeSet(req);
    forbidCaching(req);
    return [setUp, req];
  }
}

async function issue(setUp: SetUp, req: SignInRequest, purpose: Purpose): Promise<string> {
  const challenge = newChallenge(purpose);
  await setUp.pending<Challenge>(req, CHALLENGES).add(challenge).save();
  return challenge.id;
}

/**
 * Marks the challenge as used on the server, so that a copied cookie or a parallel post cannot use
 * it again. Call it after the answer is verified, so that strangers cannot fill the list of used
 * IDs, which other sign-ins share.
 */
async function spend(setUp: SetUp, challenge: Challenge): Promise<void> {
  if (!(await setUp.singleUse.spend(challenge))) throw new Refused('state_mismatch');
}

function infoOf(route: RouteContext): SignInInfo {
  return { returnTo: route.returnPath(), state: route.options.state };
}
