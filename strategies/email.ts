import { toError } from '../lib/core/errors.js';
import { Refused, withDetails } from '../lib/core/refusals.js';
import { defineHidden, textOf } from '../lib/core/values.js';
import { checkVerify, runVerify, type Verify } from '../lib/core/verify.js';
import { normalizeAddress } from '../lib/factors/email/address.js';
import { CODE_LIFETIME_S, Codes, type CodeRecord } from '../lib/factors/email/codes.js';
import { deliver } from '../lib/factors/email/delivery.js';
import {
  appRequestOf,
  bodyOf,
  watchForWithheldCookie,
  type Answer,
  type SignInRequest,
} from '../lib/hosts/index.js';
import { isPageRequest, redirectTo, withParams } from '../lib/http/pages.js';
import { isAuthorizeRoute, type RouteOptions } from '../lib/http/route-options.js';
import { checkMayLink, loginDigestOf, userToLink } from '../lib/login/linking.js';
import type { SetUp } from '../lib/login/set-up.js';
import { identityOf } from '../lib/oauth/identity.js';
import { CHECKS_LINKS, type RouteContext } from '../lib/passport/context.js';
import type { Outcome } from '../lib/passport/outcome.js';
import { isSessionOwner } from '../lib/session/owner.js';
import { appStateFrom, type Pending, type PendingKind } from '../lib/session/pending.js';
import { MailThrottle, type EmailThrottleOptions } from '../lib/throttle/mails.js';
import {
  MemoryReplayCache,
  SharedReplayCache,
  spendOn,
  type SingleUse,
} from '../lib/throttle/single-use.js';
import {
  emailSettingsFrom,
  type EmailIdentity,
  type EmailOptions,
  type EmailSettings,
  type EmailToSend,
} from './base/email-options.js';
import { FactorStrategy, nothingPending } from './base/factor-strategy.js';
import { withRequest } from './base/identity.js';

export type { EmailIdentity, EmailOptions, EmailThrottleOptions, EmailToSend };

/** A code that this browser has asked for. */
interface PendingCode extends Pending, CodeRecord {
  address: string;
  /** When a user is adding an address: hashes of their ID in the session, and of their stamp. */
  linkFor?: string | undefined;
  stamp?: string | undefined;
  remember?: boolean | undefined;
  state?: unknown;
}

const CODES: PendingKind = { name: 'codes', limit: 1, bytes: 3900 };

const ACCEPTED: Answer = {
  status: 202,
  headers: { 'Content-Type': 'application/json; charset=utf-8', 'Cache-Control': 'no-store' },
  body: '{}',
};

/**
 * Signs users in and up with a code that is mailed to them. Its name is `email`, and it needs
 * `setUpSignIn`. A POST with the field `email` starts, and may also have `returnTo` and `remember`.
 * A browser is then redirected to `callbackURL`, and a script gets 202. A POST with the field
 * `code` finishes.
 *
 * A wrong, expired or used code fails with `code_rejected`, and one from another browser with
 * `session_lost`. If verify throws, the code is used up all the same. With `session: false`,
 * `setUpSignIn` needs a `secret`, and the client must keep cookies between the two posts.
 *
 * `passport.authorize('email')` proves an address for the signed-in user, and needs a session. Only
 * that user can finish, and a sign-out or a new stamp cancels the code. If the code is posted to
 * the `authorize` route, its next handler runs with verify's user in `req.account`. An
 * `authenticate` route redirects instead, and signs nobody in. So a script that wants JSON posts the
 * code to the `authorize` route.
 */
export class EmailStrategy extends FactorStrategy {
  // These long names leave `options`, `mailer` and the like free for a subclass, as in a Nest app.
  declare private readonly emailSettings: Readonly<EmailSettings>;
  private readonly emailCodes: Codes;
  private readonly mailThrottle: MailThrottle | undefined;
  private readonly spentCodes: SingleUse;
  private readonly verifyAddress: Verify<EmailIdentity>;
  readonly [CHECKS_LINKS]: boolean = true;

  constructor(options: EmailOptions, verify: Verify<EmailIdentity>) {
    super('email');
    const settings = emailSettingsFrom(options);
    defineHidden(this, 'emailSettings', settings); // So that a log shows no secret.
    this.verifyAddress = checkVerify('EmailStrategy', verify);
    this.emailCodes = new Codes(settings.secret);
    this.mailThrottle =
      settings.throttle === false ? undefined : new MailThrottle(settings.throttle);
    const shared = this.mailThrottle?.limiterLasting(CODE_LIFETIME_S);
    this.spentCodes = shared ? new SharedReplayCache(shared) : new MemoryReplayCache();
  }

  /**
   * Returns the address to which this browser's code was sent, or `undefined` if it has asked for
   * none.
   */
  pendingAddressOf(req: SignInRequest, res?: unknown): string | undefined {
    const [setUp, view] = this.contextOf(req, res);
    if (!setUp.canKeepPending(view)) return undefined;
    const [pending] = setUp.pending<PendingCode>(view, CODES).live();
    if (pending?.linkFor === undefined) return pending?.address;
    const isOwn = isSessionOwner(view) && pending.linkFor === loginDigestOf(view);
    return isOwn ? pending.address : undefined;
  }

  protected async decide(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    const route = this.routeOf(req, options);
    // Only a POST counts, because mail scanners follow links and any site can make a browser send a
    // GET.
    const { email, code } = req.method === 'POST' ? bodyOf(req) : {};
    const isFinish = email === undefined ? code !== undefined : textOf(code) !== undefined;
    if (isFinish) return this.finishWithCode(route, req, options, code);
    return this.startWithMail(route, req, options, email);
  }

  private async startWithMail(
    route: RouteContext,
    req: SignInRequest,
    options: RouteOptions,
    typed: unknown,
  ): Promise<Outcome> {
    const { setUp } = route;
    const isLink = isAuthorizeRoute(options);
    if (isLink) checkMayLink(setUp, req, options);
    const list = setUp.pending<PendingCode>(req, CODES);
    const address = normalizeAddress(typed);
    if (address === undefined) {
      const message = 'Enter one e-mail address, such as name@example.com.';
      throw new Refused('missing_credentials', { message });
    }
    const details = {
      address,
      ...(isLink && (await linkerOf(setUp, req))),
      returnTo: route.returnPath(),
      state: appStateFrom(options.state),
      remember: setUp.wantsRemembering(req) || undefined,
      replacesOne: list.all().length > 0 || undefined,
    };

    const refund = await this.mailThrottle?.consume(address, appRequestOf(req));
    const { code, record } = this.emailCodes.issue(subjectOf(route, details));
    try {
      // Mark the previous code as used. If it were only removed, a copy of the cookie could still
      // use it.
      for (const last of list.live()) await this.singleUseOn(route).spend(last);
      await list.add({ ...details, ...record }).save();
    } catch (error) {
      await refund?.();
      throw error;
    }
    watchForWithheldCookie(req, this.warnOnce);
    this.mailCode(route, req, { to: address, code, purpose: isLink ? 'link' : 'sign-in' });
    const { callbackURL } = this.emailSettings;
    return route.answer(isPageRequest(req) ? redirectTo(callbackURL, 303) : ACCEPTED);
  }

  private mailCode(
    { setUp, name }: RouteContext,
    req: SignInRequest,
    content: Omit<EmailToSend, 'url' | 'req'>,
  ): void {
    const { send, callbackURL } = this.emailSettings;
    const mail = { ...content, url: withParams(callbackURL, { code: content.code }) };
    defineHidden(mail, 'req', appRequestOf(req));
    deliver(mail.code, () => send(mail as EmailToSend)).catch((thrown: unknown) => {
      setUp.report(req, toError(thrown), name);
      this.warnOnce(
        '"send" failed or gave no answer in 30 seconds, so a visitor is waiting for a mail that ' +
          'may not come. Give setUpSignIn an "onEvent" to see each error.',
      );
    });
  }

  private async finishWithCode(
    route: RouteContext,
    req: SignInRequest,
    options: RouteOptions,
    typed: unknown,
  ): Promise<Outcome> {
    const [pending] = route.setUp.pending<PendingCode>(req, CODES).all();
    if (!pending) throw await nothingPending(route, req, 'session_lost');
    const { address, returnTo, state, remember = false } = pending;
    try {
      const linkTo = await userToLinkFor(route.setUp, req, options, pending);
      await this.spendCode(route, req, pending, typed);

      const names = { name: this.name, keyPrefix: 'email' };
      const identity = { ...identityOf({ id: address }, names, this.emailSettings), address };
      const subject = withRequest(identity, req, linkTo) as EmailIdentity;
      if (linkTo) await route.checkLoginStands();
      const verified = await runVerify(this.verifyAddress, subject);
      if (linkTo && !isAuthorizeRoute(options)) return route.linked(returnTo);
      return await route.success(verified, { returnTo, state, remember });
    } catch (thrown) {
      throw withDetails(thrown, { returnTo });
    }
  }

  /**
   * Uses the code up. Throws a failure if it is wrong or expired, or another request has used it.
   */
  private async spendCode(
    route: RouteContext,
    req: SignInRequest,
    pending: PendingCode,
    typed: unknown,
  ): Promise<void> {
    const singleUse = this.singleUseOn(route);
    const drop = (): Promise<void> => route.setUp.pending(req, CODES).remove().save();
    try {
      await this.emailCodes.check(singleUse, typed, pending, subjectOf(route, pending));
      if (!(await spendOn(singleUse, pending, drop))) throw new Refused('code_rejected');
    } catch (thrown) {
      throw withDetails(thrown, { ownPage: this.emailSettings.callbackURL });
    }
  }

  private singleUseOn(route: RouteContext): SingleUse {
    return route.sharedSingleUse ?? this.spentCodes;
  }
}

/** What a code proves. It is hashed with the code, so that none of it can be changed afterwards. */
function subjectOf(
  { name }: RouteContext,
  pending: Pick<PendingCode, 'address' | 'linkFor'>,
): unknown {
  return [name, pending.address, pending.linkFor];
}

/**
 * Identifies the user who is adding an address. Their stamp is included, so that a change of
 * password cancels the code.
 */
async function linkerOf(
  setUp: SetUp,
  req: SignInRequest,
): Promise<Pick<PendingCode, 'linkFor' | 'stamp'>> {
  return { linkFor: loginDigestOf(req), stamp: await setUp.logins.stampFor(userToLink(req)) };
}

/**
 * Returns the user who is adding the address, or undefined for a sign-in. Throws if the code was
 * asked for by another user, or for another kind of route.
 */
async function userToLinkFor(
  setUp: SetUp,
  req: SignInRequest,
  options: RouteOptions,
  pending: PendingCode,
): Promise<Express.User | undefined> {
  if (pending.linkFor === undefined) {
    if (isAuthorizeRoute(options)) throw new Refused('state_mismatch');
    return undefined;
  }
  const { linkFor, stamp } = await linkerOf(setUp, req);
  if (pending.linkFor !== linkFor || pending.stamp !== stamp) throw new Refused('state_mismatch');
  return userToLink(req);
}
