// The context of a strategy on a route of a Passport that is set up. Passport's actions carry only
// a user or a challenge, so the strategy tells this object the rest, and `run-strategy.ts` reads it.
import type { SignInError } from '../core/errors.js';
import { Refused } from '../core/refusals.js';
import type { Sealer } from '../core/seal.js';
import type { UserId } from '../core/users.js';
import { compact } from '../core/values.js';
import type { Verified } from '../core/verify.js';
import {
  answerWithoutCrashing,
  currentUser,
  passKeepingUser,
  RequestSlot,
  type Answer,
  type RouteCall,
  type SignInRequest,
} from '../hosts/index.js';
import type { AllRouteOptions } from '../http/route-options.js';
import type { Candidate } from '../login/request-login.js';
import type { SetUp } from '../login/set-up.js';
import { checkLoginStands } from '../login/standing.js';
import type { LoginRecord } from '../session/login-record.js';
import { isSessionOwner } from '../session/owner.js';
import { safeReturnPath } from '../session/return-path.js';
import type { SingleUse } from '../throttle/single-use.js';
import type { Proof, RouteContext } from './context.js';
import type { Outcome } from './outcome.js';
import { afterLink, keepTokenOutOfSession } from './success.js';

/** What one of our strategies has said about its result. Other packages' strategies say nothing. */
export type Report =
  | { kind: 'proof'; user: object; proof: Proof }
  | { kind: 'token'; user: object; confirm: Candidate['confirm'] }
  | { kind: 'guard' | 'scoped_token'; user: object }
  | { kind: 'refusal'; refusal: SignInError };

/** Holds the context while a strategy runs, since Passport's `authenticate` has no place for it. */
export const runningContexts = new RequestSlot<RouteContext>();

export class SetUpContext implements RouteContext {
  readonly options: AllRouteOptions;
  report: Report | undefined;

  constructor(
    readonly setUp: SetUp,
    readonly name: string,
    private readonly req: SignInRequest,
    private readonly call: RouteCall,
    private readonly send: (answer: Answer) => void,
  ) {
    this.options = call.options;
  }

  get strategies(): readonly unknown[] {
    return this.call.strategies;
  }

  get sealer(): Sealer | undefined {
    return this.setUp.sealer;
  }

  get sharedSingleUse(): SingleUse | undefined {
    return this.setUp.settings.singleUse && this.setUp.singleUse;
  }

  requireSetUp(): RouteContext {
    return this;
  }

  idOf(user: object): UserId | undefined {
    return this.setUp.logins.looseIdOf(user);
  }

  login(): LoginRecord | undefined {
    return this.setUp.loginOf(this.req);
  }

  returnPath(): string | undefined {
    return this.setUp.returnPathOf(this.req, this.options);
  }

  safeReturnPath(value: unknown): string | undefined {
    return safeReturnPath(value, this.setUp.settings.returnOrigins);
  }

  wantsRemembering(): boolean {
    return this.setUp.wantsRemembering(this.req);
  }

  checkSameOrigin(): void {
    this.setUp.checkSameOrigin(this.req);
  }

  checkRecentLogin(): void {
    this.setUp.recentUserOf(this.req, this.options);
  }

  checkLoginStands(): Promise<void> {
    return checkLoginStands(this.setUp, this.req);
  }

  success({ user, info }: Verified, proof: Proof = {}): Outcome {
    const { returnTo, state } = proof;
    this.report = { kind: 'proof', user, proof };
    return (actions) => actions.success(user, { ...info, ...compact({ returnTo, state }) });
  }

  tokenAccepted(user: object, confirm: Candidate['confirm']): Outcome {
    this.report = { kind: 'token', user, confirm };
    if (this.options.session !== true) keepTokenOutOfSession(this.req, this.options);
    return (actions) => actions.success(user, {});
  }

  scopedTokenAccepted(user: object, scopes: string[]): Outcome {
    this.report = { kind: 'scoped_token', user };
    this.setUp.requestLogin(this.req).hasScopedToken = true;
    keepTokenOutOfSession(this.req, this.options);
    return (actions) => actions.success(user, { scopes });
  }

  guardPassed(user: object): Outcome {
    // The guard knows no scopes, so a token that an earlier handler accepted must not pass it.
    if (this.setUp.requestLogin(this.req).hasScopedToken && !isSessionOwner(this.req)) {
      throw new Refused('not_signed_in', { isGuard: true });
    }
    // With sessions on and no callback, `success` would log in again and change the session ID.
    if (this.options.session !== false && !this.call.hasCallback) {
      return (actions) => passKeepingUser(this.req, user, () => actions.pass());
    }
    this.report = { kind: 'guard', user };
    return (actions) => actions.success(user);
  }

  linked(returnTo: string | undefined): Outcome {
    const { setUp, req, name } = this;
    setUp.emit('linked', req, {
      strategy: name,
      userId: setUp.logins.looseIdOf(currentUser(req)!),
    });
    return afterLink(this.options, returnTo);
  }

  failure(refusal: SignInError, challenge: unknown, status = refusal.status): Outcome {
    this.report = { kind: 'refusal', refusal };
    return (actions) => answerWithoutCrashing(this.req, () => actions.fail(challenge, status));
  }

  answer(answer: Answer): Outcome {
    return () => this.send(answer);
  }
}
