// Runs one strategy under `setUpSignIn`, and takes its user to the gate.
import { isFailure, misconfigured, toError, type SignInError } from '../core/errors.js';
import { detailsOf, Refused, withDetails } from '../core/refusals.js';
import { asUser, isSameId } from '../core/users.js';
import { isPlainObject } from '../core/values.js';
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
import { isAuthorizeRoute, type RouteOptions } from '../http/route-options.js';
import type { Evidence } from '../login/evidence.js';
import { checkMayChangeFactors } from '../login/factors.js';
import { approve } from '../login/gate.js';
import { checkMayLink, loginDigestOf } from '../login/linking.js';
import { announce } from '../login/log-in.js';
import type { LoginRequest } from '../login/request-login.js';
import type { SetUp } from '../login/set-up.js';
import { checkLoginStands } from '../login/standing.js';
import { isRecent } from '../session/login-record.js';
import { isSessionOwner } from '../session/owner.js';
import { CHECKS_LINKS, OWN_STRATEGY, type Proof } from './context.js';
import { challengeFor } from './outcome.js';
import { runningContexts, SetUpContext, type Report } from './route-context.js';
import { checkAsked, repostOf, samlRequestIn } from './saml.js';
import {
  keepRedirect,
  linkStarterOf,
  looksLikeCallback,
  redirectOf,
  refusalFor,
  type ResolvedStrategy,
} from './third-party.js';

/** How a strategy's run ended. */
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
  /** The route links an account, and the strategy leaves the checks of that to us. */
  private readonly checksLink: boolean;
  /** Another package's strategy may take only the SAML response that this browser asked for. */
  private readonly checksState: boolean;

  constructor(
    private readonly setUp: SetUp,
    private readonly req: SignInRequest,
    private readonly call: RouteCall,
    private readonly resolved: ResolvedStrategy,
  ) {
    this.name = resolved.name;
    this.options = call.options;
    this.checksLink =
      isAuthorizeRoute(call.options) && !Reflect.get(resolved.strategy, CHECKS_LINKS);
    this.checksState =
      !(OWN_STRATEGY in resolved.strategy) && (resolved.checksState ?? call.options.state === true);
  }

  /** Rejects for an error. A failure is returned, as a verdict. */
  async verdict(): Promise<Verdict> {
    try {
      const repost = this.checkState();
      if (repost) return { kind: 'answer', answer: repost };
      await this.checkLink();
      const [action, report] = await this.act();
      if (action.kind === 'success') return await this.succeeded(action, report);
      if (action.kind === 'fail') return this.failed(action, report);
      if (action.kind === 'redirect') return await this.redirected(action);
      return action;
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown;
      return this.refused(thrown);
    }
  }

  /** Gives a page if the browser must first send its cookie. */
  private checkState(): Answer | undefined {
    const { req, name } = this;
    if (!this.checksState) return undefined;
    const repost = repostOf(req, this.setUp.settings.trustedOrigins ?? []);
    if (!repost) checkAsked(req, redirectOf(req, name));
    return repost;
  }

  /** Runs before the strategy, since its verify function may do the linking. */
  private async checkLink(): Promise<void> {
    const { setUp, req, options, name } = this;
    const starter = linkStarterOf(req, name);
    const isStarter = isSessionOwner(req) && starter?.digest === loginDigestOf(req);
    if (starter && !isStarter && looksLikeCallback(req)) throw new Refused('state_mismatch');
    if (!isAuthorizeRoute(options)) return;

    // The login was recent when the link began, and need not be when the visitor comes back.
    if (this.checksLink && !(isStarter && starter?.isLive)) checkMayLink(setUp, req, options);
    // Linking a strategy that skips the second factor needs the same check as adding a factor.
    const linker = this.resolved.isExcepted && currentUser(req);
    if (linker) await checkMayChangeFactors(setUp, req, setUp.logins.idOf(linker));
  }

  /** The first action wins, since a promise settles once. */
  private act(): Promise<[Action, Report | undefined]> {
    const { setUp, req, name, call } = this;
    const outer = runningContexts.get(req);
    return new Promise<[Action, Report | undefined]>((resolve, reject) => {
      const end = (action: Action): void => resolve([action, context.report]);
      const error = (thrown: unknown): void => reject(toError(thrown));
      const actions: Actions = {
        success: (user, info) => end({ kind: 'success', user, info }),
        fail: (challenge, status) =>
          typeof challenge === 'number'
            ? end({ kind: 'fail', challenge: undefined, status: challenge })
            : end({ kind: 'fail', challenge, status }),
        redirect: (url, status) => end({ kind: 'redirect', url, status: status || 302 }),
        pass: () => end({ kind: 'pass' }),
        error,
      };
      const send = (answer: Answer): void => end({ kind: 'answer', answer });
      const context = new SetUpContext(setUp, name, req, call, send);
      runningContexts.set(req, context);
      const copy = Object.assign(Object.create(this.resolved.strategy) as AnyStrategy, actions);
      const result = copy.authenticate(req, call.options);
      if (result instanceof Promise) result.catch(error);
    }).finally(() => runningContexts.set(req, outer));
  }

  private async succeeded(
    { user: given, info }: { user: unknown; info: unknown },
    report: Report | undefined,
  ): Promise<Verdict> {
    const { setUp, req, options, name } = this;
    const user = asUser<object>(given, `The strategy "${name}"`);
    if (!user) throw misconfigured(`The strategy "${name}" succeeded without a user.`);
    // A wrapper round our strategy may have put another user in the place of the reported one.
    const own = report?.kind !== 'refusal' && report?.user === user ? report : undefined;
    if (own && own.kind !== 'proof') return this.recognised(user, info, own);

    const redirect = redirectOf(req, name);
    await keepRedirect(req, name);
    const proof: Proof = own?.proof ?? {
      returnTo: redirect?.returnTo ?? setUp.returnPathOf(req, options),
      remember: redirect && Boolean(redirect.remember),
    };
    const { returnTo, state, providerSession, isTwoFactor, first, ...details } = proof;
    if (providerSession) setUp.requestLogin(req).providerSession = providerSession;
    const evidence = this.evidenceOf(own?.proof);
    const request = { ...details, user, evidence, info: { returnTo, state } };
    if (isAuthorizeRoute(options)) return this.linked(request, info);

    await this.passGate(request).catch((thrown: unknown) => {
      throw withDetails(thrown, { returnTo });
    });
    const isOpen = returnTo !== undefined && !own && (info === undefined || isPlainObject(info));
    const withPath = isOpen ? { returnTo, ...info } : info;
    return { kind: 'success', user, info: withPath, returnTo, isLogin: true };
  }

  private evidenceOf(proof: Proof | undefined): Evidence {
    const { name: method, isExcepted: isExempt, takesTokens } = this.resolved;
    if (!proof && takesTokens) return { kind: 'token', method, isExempt };
    if (proof?.first) return { kind: 'second_factor', method, first: proof.first };
    return { kind: 'proof', method, isTwoFactor: proof?.isTwoFactor, isExempt };
  }

  private async passGate(request: Omit<LoginRequest, 'isStored'>): Promise<void> {
    const { setUp, req, options, call } = this;
    const { user, evidence } = request;
    const isStored = !call.hasCallback && !options.assignProperty && options.session !== false;
    // If the next request cannot find the user, the guard and a provider redirect to each other.
    const mustExist = isStored && req.method === 'GET';
    const wantsSecondFactor = options.secondFactor;
    const all = { ...request, isStored, mustExist, wantsSecondFactor };
    const approved = await approve(setUp, req, all);

    const { at, secondFactor } = approved.record;
    const isToken = evidence.kind === 'token';
    if (wantsSecondFactor && (isToken || !secondFactor)) throw reauthenticationRequired();
    if (isToken && !isRecent(at, options.maxAge)) throw reauthenticationRequired();
    // A token on an API's route is no news.
    approved.isAnnounced = isToken && !isStored;
    const candidate = setUp.addCandidate(req, { user, evidence, approved });
    if (!isStored) announce(setUp, req, candidate);
  }

  /** The guard or `BearerStrategy` has found an earlier login, which needs no gate. */
  private async recognised(user: object, info: unknown, report: Report): Promise<Verdict> {
    const { setUp, req, options } = this;
    const token = report.kind === 'token' ? report : undefined;
    if (token && options.secondFactor) throw reauthenticationRequired();
    const id = token && setUp.logins.looseIdOf(user);
    if (id !== undefined) await setUp.layer?.checkTokenUser(id);
    const isLogin = token !== undefined && options.session === true;
    if (!setUp.candidateFor(req, user)?.approved) {
      const evidence = { kind: 'token', isExempt: isLogin } as const;
      setUp.addCandidate(req, { user, evidence, confirm: token?.confirm });
    }
    return { kind: 'success', user, info, isLogin };
  }

  private async linked(request: Omit<LoginRequest, 'isStored'>, info: unknown): Promise<Verdict> {
    const { setUp, req, name } = this;
    const { user } = request;
    const linker = setUp.logins.looseIdOf(currentUser(req) ?? {});
    // The handler might sign in the user that it gets, so any other user must pass the gate.
    if (!isSameId(setUp.logins.looseIdOf(user), linker)) {
      await approve(setUp, req, { ...request, isStored: false, mayNotBeAppUser: true });
      // The handler is about to store the link, and the strategy may have taken its time.
      if (this.checksLink) await checkLoginStands(setUp, req);
    }
    setUp.emit('linked', req, { strategy: name, userId: linker });
    return { kind: 'success', user, info, isLogin: false };
  }

  private failed(
    { challenge, status }: { challenge: unknown; status: number | undefined },
    report: Report | undefined,
  ): Failed {
    const { req, name, resolved } = this;
    const own = report?.kind === 'refusal' ? report.refusal : undefined;
    const returnTo = redirectOf(req, name)?.returnTo;
    const refusal = own ?? withDetails(refusalFor(req, resolved, challenge, status), { returnTo });
    const isFinal = own?.code === 'not_allowed' || detailsOf(own).isFinal === true;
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

  private async redirected({ url, status }: { url: string; status: number }): Promise<Verdict> {
    const { setUp, req, options, name, checksLink } = this;
    // An app whose sign-in page is a provider's route would send a visitor who cancels back there.
    const earlier = req.method === 'GET' && failureInQuery(req);
    if (earlier) return { ...this.refused(earlier.refusal), wouldLoop: true };

    if (checksLink) checkMayLink(setUp, req, options);
    await keepRedirect(req, name, {
      linkFor: checksLink ? loginDigestOf(req) : undefined,
      samlRequest: samlRequestIn(url),
      ...(!(OWN_STRATEGY in this.resolved.strategy) && {
        remember: setUp.wantsRemembering(req) || undefined,
        returnTo: setUp.returnPathOf(req, options),
      }),
    });
    return { kind: 'answer', answer: redirectTo(url, status) };
  }
}

function reauthenticationRequired(): SignInError {
  return new Refused('reauthentication_required', { isGuard: true });
}
