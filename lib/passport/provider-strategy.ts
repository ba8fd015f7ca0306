import { SignInError } from '../errors.js';
import {
  checkCookieCanBeSet,
  isNewSession,
  requireSession,
  type SignInRequest,
} from '../hosts/index.js';
import type { Client } from '../oauth/api.js';
import { stateMismatch, type BaseClient } from '../oauth/client.js';
import { clientFor } from '../oauth/create-client.js';
import type { AnyProvider } from '../oauth/provider.js';
import { checkNotRefused } from '../oauth/refusals.js';
import {
  appStateFrom,
  attemptsOf,
  ClaimedAttempts,
  dropAttempt,
  keepAttempt,
  type PendingAttempt,
} from '../session/attempts.js';
import { returnPathOf } from '../session/return-path.js';
import { compact, type Fields } from '../values.js';
import { checkVerify, runVerify, type Verify } from '../verify.js';
import { callbackIn } from './callback.js';
import { withRequest, type Identity } from './identity.js';
import { isAuthorizeRoute, loginDigestOf, userToLink } from './linking.js';
import { relay } from './posted-callback.js';
import type { RouteOptions } from './route-options.js';
import { SignInStrategy, type Outcome } from './strategy.js';
import { success } from './success.js';

/** Sends the visitor to a provider, and finishes the sign-in when they come back. */
export abstract class ProviderStrategy<Public extends Client = Client> extends SignInStrategy {
  private readonly engine: BaseClient;
  private readonly verify: Verify<Identity>;
  private readonly claimed = new ClaimedAttempts();

  constructor(provider: AnyProvider, options: unknown, verify: Verify<Identity>) {
    const engine = clientFor(provider, options);
    super(engine.name);
    this.engine = engine;
    this.verify = checkVerify(engine.name, verify);
  }

  /** The same provider without Passport: for `refresh`, `revoke` and the like. */
  get client(): Public {
    return this.engine as Client as Public;
  }

  protected async decide(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    requireSession(req);
    const callbackURL = this.callbackURLFor(req, options) ?? this.engine.options.callbackURL;
    const callback = await callbackIn(req, this.engine, callbackURL);
    if (!callback) return this.start(req, options);
    if (req.method === 'POST' && isNewSession(req))
      return relay(req, callback, this.engine, callbackURL);
    return this.finish(req, options, callback);
  }

  /** For an adapter whose callback URL depends on the request. */
  protected callbackURLFor(_req: SignInRequest, _options: RouteOptions): string | undefined {
    return undefined;
  }

  /** What a new attempt records beside its secrets. */
  protected purposeOf(req: SignInRequest, options: RouteOptions): Partial<PendingAttempt> {
    return {
      linkFor: isAuthorizeRoute(options) ? loginDigestOf(req) : undefined,
      returnTo: returnPathOf(req, options),
      appState: appStateFrom(options.state),
    };
  }

  /** Whether this route and this user may finish the attempt. */
  protected suits({ linkFor }: PendingAttempt, req: SignInRequest, options: RouteOptions): boolean {
    return linkFor ? linkFor === loginDigestOf(req) : !isAuthorizeRoute(options);
  }

  /** For an adapter: the callback has claimed its attempt, and the code is yet to be exchanged. */
  protected resume(_attempt: PendingAttempt, _req: SignInRequest): void {}

  private async start(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    checkCookieCanBeSet(req);
    const { scope, params, prompt, loginHint } = options;
    const purpose = this.purposeOf(req, options);
    const { url, attempt } = await this.engine.start(
      { scope, params, prompt, loginHint },
      this.callbackURLFor(req, options),
    );
    await keepAttempt(req, { ...attempt, ...compact(purpose) });
    return (host) => host.redirect(url);
  }

  private async finish(
    req: SignInRequest,
    options: RouteOptions,
    callback: Fields,
  ): Promise<Outcome> {
    const attempt = await this.claim(req, options, callback);
    this.resume(attempt, req);
    return this.conclude(req, options, attempt, callback).catch((thrown: unknown) =>
      this.outcomeOf(thrown, { returnTo: attempt.returnTo }),
    );
  }

  private async conclude(
    req: SignInRequest,
    options: RouteOptions,
    attempt: PendingAttempt,
    callback: Fields,
  ): Promise<Outcome> {
    const linkTo = attempt.linkFor === undefined ? undefined : userToLink(req);
    const identity = await this.engine.finish(attempt, callback);
    const verified = await runVerify(this.verify, withRequest(identity, req, linkTo));

    const { returnTo, appState: state } = attempt;
    if (linkTo !== undefined && !isAuthorizeRoute(options)) {
      // On this route `success` would log in, and a link leaves the login as it is.
      const url = returnTo ?? options.successReturnToOrRedirect ?? options.successRedirect ?? '/';
      return (host) => host.redirect(url);
    }
    return success(req, options, verified, { returnTo, state });
  }

  /** Takes the callback's attempt out of the session. A refusal here leaves the session alone. */
  private async claim(
    req: SignInRequest,
    options: RouteOptions,
    callback: Fields,
  ): Promise<PendingAttempt> {
    const attempt = attemptsOf(req).find((pending) => this.engine.answers(pending, callback));
    const state = this.engine.stateIn(callback);
    if (!attempt) {
      // Some providers leave the state out when they refuse.
      if (state === undefined) checkNotRefused(callback, { trusted: false });
      const isReplay = req.headers.cookie !== undefined && this.claimed.has(state);
      throw isNewSession(req) && !isReplay ? sessionLost() : stateMismatch();
    }
    if (!this.suits(attempt, req, options) || this.claimed.has(state)) throw stateMismatch();

    this.claimed.add(attempt);
    await dropAttempt(req, attempt).catch((error: unknown) => {
      // The code is unspent, so a reload may finish once the store is back.
      this.claimed.delete(attempt);
      throw error;
    });
    return attempt;
  }
}

function sessionLost(): SignInError {
  return new SignInError(
    'session_lost',
    'The browser came back without its session cookie. Please start again. Usual causes: ' +
      'cookies are blocked or expired; the cookie is SameSite=Strict; sign-in began on another ' +
      'host name than the callback URL has; or the cookie is marked secure and the app does not ' +
      "trust its proxy ('trust proxy').",
  );
}
