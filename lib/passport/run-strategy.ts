// Runs one strategy under `setUpSignIn`, and applies `mayEnter` and the second factor to its
// result.
import { isFailure, misconfigured, toError, type SignInError } from '../core/errors.js';
import { Refused, withDetails } from '../core/refusals.js';
import { asUser, isSameId } from '../core/users.js';
import { fieldsOf, isPlainObject } from '../core/values.js';
import {
  currentUser,
  type Actions,
  type Answer,
  type AnyStrategy,
  type RouteCall,
  type SignInRequest,
} from '../hosts/index.js';
import { failureInQuery } from '../http/failures.js';
import { redirectTo } from '../http/pages.js';
import { isAuthorizeRoute, type RouteOptions, type SignInInfo } from '../http/route-options.js';
import { checkMayChangeFactors } from '../login/factor-changes.js';
import { checkLoginPolicy, looseIdOf } from '../login/gate.js';
import { checkMayLink, loginDigestOf } from '../login/linking.js';
import { providerSessions, type LoginHooks } from '../login/login-hooks.js';
import type { SetUp } from '../login/set-up.js';
import { isRecent, type LoginRecord } from '../session/login-record.js';
import { isSessionOwner } from '../session/owner.js';
import { returnPathOf } from '../session/return-path.js';
import { CHECKS_LINKS, OWN_STRATEGY, routes, type StrategyContext } from './context.js';
import { challengeFor } from './outcome.js';
import { keepRedirect, redirectOf, refusalFor, type ResolvedStrategy } from './third-party.js';

/** How a strategy's turn ended. */
export type Verdict =
  | {
      kind: 'success';
      user: object;
      info: unknown;
      returnTo?: string | undefined;
      isLogin: boolean;
    }
  | { kind: 'pass' }
  | { kind: 'answer'; answer: Answer }
  | Failed;

export interface Failed {
  kind: 'failed';
  strategy: string;
  refusal: SignInError;
  /** What Passport and a custom callback get. */
  challenge: unknown;
  status: number | undefined;
  /** No later strategy of a list may run. */
  isFinal: boolean;
  wouldLoop?: boolean;
}

/** What a strategy did. */
type Action =
  | { kind: 'success'; user: unknown; info: unknown }
  | { kind: 'fail'; challenge: unknown; status: number | undefined }
  | { kind: 'redirect'; url: string; status: number }
  | { kind: 'pass' }
  | { kind: 'answer'; answer: Answer };

export class StrategyRun {
  private readonly name: string;
  private readonly options: RouteOptions;
  private readonly isOurs: boolean;
  private route: StrategyContext | undefined;

  constructor(
    private readonly setUp: SetUp,
    private readonly hooks: LoginHooks,
    private readonly req: SignInRequest,
    private readonly call: RouteCall,
    private readonly resolved: ResolvedStrategy,
  ) {
    this.name = resolved.name;
    this.options = call.options;
    this.isOurs = OWN_STRATEGY in resolved.strategy;
  }

  /** Rejects for an error. A failure is returned, as a verdict. */
  async verdict(): Promise<Verdict> {
    const { setUp, req, options, resolved } = this;
    try {
      const isLink = isAuthorizeRoute(options);
      const checksLink = isLink && !Reflect.get(resolved.strategy, CHECKS_LINKS);
      if (checksLink && !this.isBackFromLink()) checkMayLink(setUp, req, options);
      // Linking a strategy that skips the second factor needs the same check as adding a factor.
      const linker = isLink && resolved.isExcepted && currentUser(req);
      if (linker) await checkMayChangeFactors(setUp, req, setUp.logins.idOf(linker));
      const action = await this.act();
      if (action.kind === 'success') return await this.succeeded(action.user, action.info);
      if (action.kind === 'fail') return this.failed(action.challenge, action.status);
      if (action.kind === 'redirect') return await this.redirected(action, checksLink);
      return action;
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown;
      return this.refused(thrown);
    }
  }

  /** The first action wins, since a promise settles once. */
  private act(): Promise<Action> {
    const { setUp, req, name, call } = this;
    const { strategy } = this.resolved;
    const outer = routes.get(req);
    return new Promise<Action>((resolve, reject) => {
      const error = (thrown: unknown): void => reject(toError(thrown));
      const actions: Actions = {
        success: (user, info) => resolve({ kind: 'success', user, info }),
        fail: (challenge, status) =>
          typeof challenge === 'number'
            ? resolve({ kind: 'fail', challenge: undefined, status: challenge })
            : resolve({ kind: 'fail', challenge, status }),
        redirect: (url, status) => resolve({ kind: 'redirect', url, status: status || 302 }),
        pass: () => resolve({ kind: 'pass' }),
        error,
      };
      const answer = (given: Answer): void => resolve({ kind: 'answer', answer: given });
      this.route = { setUp, name, hasCallback: call.hasCallback, answer };
      routes.set(req, this.route);
      const copy = Object.assign(Object.create(strategy) as AnyStrategy, actions);
      const result = copy.authenticate(req, call.options);
      if (result instanceof Promise) result.catch(error);
    }).finally(() => routes.set(req, outer));
  }

  private async succeeded(given: unknown, info: unknown): Promise<Verdict> {
    const { setUp, hooks, req, options, name } = this;
    const user = asUser<object>(given, `The strategy "${name}"`);
    if (!user) throw misconfigured(`The strategy "${name}" succeeded without a user.`);
    const proof = this.route?.proof?.user === user ? this.route.proof : undefined;

    if (proof?.kind === 'session' || proof?.kind === 'token') {
      if (proof.kind === 'token' && options.secondFactor) throw reauthenticationRequired();
      const mayLogIn = proof.kind === 'token' && options.session === true;
      hooks.recognised.set(req, { user, mayLogIn });
      return { kind: 'success', user, info, isLogin: mayLogIn };
    }

    const redirect = redirectOf(req, name);
    await keepRedirect(req, name);
    const { returnTo, state }: SignInInfo = proof
      ? fieldsOf(info)
      : { returnTo: redirect?.returnTo ?? returnPathOf(req, options) };
    const id = looseIdOf(setUp, user);
    const isLink = isAuthorizeRoute(options);
    const linker = isLink ? looseIdOf(setUp, currentUser(req) ?? {}) : undefined;
    const isToken = !proof && this.resolved.takesTokens;
    const hasBoth = proof?.kind === 'both_factors';
    const methods = [name];
    const record: LoginRecord = isToken
      ? (hooks.earlierRecordOf(req, id) ?? { since: Date.now(), methods })
      : {
          at: Date.now(),
          methods,
          secondFactor: hasBoth || undefined,
          tie: providerSessions.get(req),
        };
    const remember =
      proof?.remember ?? (redirect ? redirect.remember : setUp.wantsRemembering(req));
    const request = {
      user,
      strategy: name,
      record,
      remember,
      isExempt: hasBoth || this.resolved.isExcepted,
      isOld: isToken,
      info: { returnTo, state },
    };

    if (isLink) {
      // The handler might sign in the user that it gets, so any other user must pass the checks.
      if (!isSameId(id, linker))
        await checkLoginPolicy(setUp, req, { ...request, mayNotBeAppUser: true });
      setUp.emit('linked', req, { strategy: name, userId: linker });
      return { kind: 'success', user, info, isLogin: false };
    }
    const isStoredNext =
      !this.call.hasCallback && !options.assignProperty && options.session !== false;
    // If the next request cannot find the user, the guard and a provider redirect to each other.
    const mustExist = isStoredNext && req.method === 'GET';
    const approved =
      proof?.approved ?? (await checkLoginPolicy(setUp, req, { ...request, mustExist }));
    if (options.secondFactor && (isToken || !approved.record.secondFactor))
      throw reauthenticationRequired();
    if (isToken && !isRecent(record.at, options.maxAge)) throw reauthenticationRequired();
    if (isToken) hooks.recognised.set(req, { user, mayLogIn: false });
    // The app's own code may change the user before it logs them in.
    if (!isStoredNext) approved.record.stamp = undefined;
    setUp.admissions.set(req, { ...approved, isAnnounced: isToken && !isStoredNext });
    if (!isStoredNext) hooks.announce(req);
    const isOpen = returnTo !== undefined && !proof && (info === undefined || isPlainObject(info));
    const withPath = isOpen ? { returnTo, ...info } : info;
    return { kind: 'success', user, info: withPath, returnTo, isLogin: true };
  }

  private failed(challenge: unknown, status: number | undefined): Failed {
    const { req, name, resolved } = this;
    const own = this.route?.refusal;
    const returnTo = redirectOf(req, name)?.returnTo;
    const refusal = own ?? withDetails(refusalFor(req, resolved, challenge, status), { returnTo });
    const isFinal = own?.code === 'not_allowed';
    return { kind: 'failed', strategy: name, refusal, challenge, status, isFinal };
  }

  /** For a refusal by the options of `setUpSignIn` or the route, and not by the strategy. */
  private refused(refusal: SignInError): Failed {
    const { status } = refusal;
    const isFinal = refusal.code !== 'reauthentication_required' || isAuthorizeRoute(this.options);
    return {
      kind: 'failed',
      strategy: this.name,
      refusal,
      challenge: challengeFor(refusal),
      status,
      isFinal,
    };
  }

  private async redirected(
    { url, status }: { url: string; status: number },
    checksLink: boolean,
  ): Promise<Verdict> {
    const { setUp, req, options, name } = this;
    // An app whose sign-in page is a provider's route would send a visitor who cancels back there.
    const earlier = req.method === 'GET' && failureInQuery(req);
    if (earlier) return { ...this.refused(earlier.refusal), wouldLoop: true };

    if (checksLink) checkMayLink(setUp, req, options);
    await keepRedirect(req, name, {
      linkFor: checksLink ? loginDigestOf(req) : undefined,
      ...(!this.isOurs && {
        remember: setUp.wantsRemembering(req) || undefined,
        returnTo: returnPathOf(req, options),
      }),
    });
    return { kind: 'answer', answer: redirectTo(url, status) };
  }

  /**
   * Whether this request finishes a link. The login was recent at its start, and need not be now.
   */
  private isBackFromLink(): boolean {
    const linkFor = redirectOf(this.req, this.name)?.linkFor;
    return linkFor !== undefined && isSessionOwner(this.req) && linkFor === loginDigestOf(this.req);
  }
}

function reauthenticationRequired(): SignInError {
  return new Refused('reauthentication_required', { isGuard: true });
}
