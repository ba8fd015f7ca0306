// The context of a strategy that no route of `setUpSignIn` is running. Passport then logs the user
// in and answers failures by itself.
import { misconfigured, toError, type SignInError } from '../core/errors.js';
import { detailsOf } from '../core/refusals.js';
import { isUserId, type UserId } from '../core/users.js';
import { compact, fieldsOf } from '../core/values.js';
import type { Verified } from '../core/verify.js';
import type { Warn } from '../core/warnings.js';
import {
  answerWithoutCrashing,
  currentUser,
  findSession,
  passKeepingUser,
  storeMessagesBeforeRedirect,
  watchForWithheldCookie,
  type SignInRequest,
} from '../hosts/index.js';
import { GUARDED_LOGIN_PAGE } from '../http/failure-answer.js';
import { recordFailure } from '../http/failures.js';
import { isPageRequest, leadsBackHere, pageAddressOf, withParams } from '../http/pages.js';
import { isAuthorizeRoute, type AllRouteOptions } from '../http/route-options.js';
import { approve } from '../login/gate.js';
import type { SetUp } from '../login/set-up.js';
import type { LoginRecord } from '../session/login-record.js';
import { ownLoginRecordOf } from '../session/owner.js';
import { localPath, returnPathIn } from '../session/return-path.js';
import type { Proof, StrategyContext } from './context.js';
import { errorOutcome, type Outcome } from './outcome.js';
import { afterLink, keepTokenOutOfSession, prepareForLogin } from './success.js';

export class PlainContext implements StrategyContext {
  readonly sealer = undefined;
  readonly sharedSingleUse = undefined;

  constructor(
    readonly name: string,
    private readonly req: SignInRequest,
    private readonly options: AllRouteOptions,
    private readonly warn: Warn,
    /** Set if the strategy is registered on a Passport that is set up, so the route bypasses it. */
    private readonly bypassed: SetUp | undefined,
  ) {}

  requireSetUp(subject: string): never {
    throw needsSetUp(subject);
  }

  idOf(user: object): UserId | undefined {
    const { id } = fieldsOf(user);
    return isUserId(id) ? id : undefined;
  }

  login(): LoginRecord | undefined {
    return ownLoginRecordOf(this.req);
  }

  returnPath(): string | undefined {
    return returnPathIn(this.req, this.options);
  }

  safeReturnPath(value: unknown): string | undefined {
    return localPath(value);
  }

  wantsRemembering(): boolean {
    return false;
  }

  // These three rules come with `setUpSignIn`.
  checkSameOrigin(): void {}
  checkRecentLogin(): void {}
  async checkLoginStands(): Promise<void> {}

  async success({ user, info }: Verified, proof: Proof = {}): Promise<Outcome> {
    const { req, options } = this;
    const { returnTo, state } = proof;
    try {
      await this.passBypassedGate(user, proof);
    } catch (thrown) {
      return errorOutcome(toError(thrown)); // As from `req.login`, so that `sendFailure` can answer.
    }
    prepareForLogin(req, options, returnTo);
    if (options.session !== false && findSession(req)) watchForWithheldCookie(req, this.warn);
    return (actions) => actions.success(user, { ...info, ...compact({ returnTo, state }) });
  }

  tokenAccepted(user: object): Outcome {
    const { req, options } = this;
    if (options.session === true) prepareForLogin(req, options, undefined);
    else keepTokenOutOfSession(req, options);
    return (actions) => actions.success(user, {});
  }

  guardPassed(user: object): Outcome {
    // With sessions on, `success` would log in again and change the session ID.
    if (this.options.session === false) return (actions) => actions.success(user);
    return (actions) => passKeepingUser(this.req, user, () => actions.pass());
  }

  linked(returnTo: string | undefined): Outcome {
    return afterLink(this.options, returnTo);
  }

  failure(refusal: SignInError, challenge: unknown, status: number | undefined): Outcome {
    const { req } = this;
    recordFailure(req, { refusal });
    const page = this.signInPageFor(refusal);
    if (page) return (actions) => actions.redirect(page);
    storeMessagesBeforeRedirect(req);
    return (actions) => answerWithoutCrashing(req, () => actions.fail(challenge, status));
  }

  /** With a custom callback or `session: false`, such a route might never call `req.login`. */
  private async passBypassedGate(user: object, { returnTo, state, confirm }: Proof): Promise<void> {
    const { bypassed: setUp, req, name, options } = this;
    if (!setUp?.hasRules || (isAuthorizeRoute(options) && currentUser(req))) return;
    const isExempt = setUp.settings.secondFactor?.except?.includes(name);
    const evidence = { kind: 'proof', method: name, isExempt } as const;
    const request = { user, evidence, confirm, info: { returnTo, state } };
    const pass = (): Promise<unknown> =>
      approve(setUp, req, { ...request, isStored: false, mayNotBeAppUser: true });
    await setUp.reporting(req, pass, name);
  }

  /** Where a guard that has a `loginURL` sends a browser. Passport would answer with 401. */
  private signInPageFor(refusal: SignInError): string | undefined {
    const { req, options } = this;
    const { loginURL } = detailsOf(refusal);
    if (loginURL === undefined || req.method !== 'GET' || !isPageRequest(req)) return undefined;
    if (leadsBackHere(req, loginURL)) return void this.warn(GUARDED_LOGIN_PAGE);
    return withParams(loginURL, { returnTo: localPath(options.returnTo) ?? pageAddressOf(req) });
  }
}

export function needsSetUp(subject: string): SignInError {
  return misconfigured(
    `${subject} needs setUpSignIn. Call it on the Passport that the strategy is registered on, ` +
      'before you make any route.',
  );
}
