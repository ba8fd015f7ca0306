import { misconfigured } from '../../lib/core/errors.js';
import { withDetails } from '../../lib/core/refusals.js';
import { compact, textOf, type Awaitable, type Fields } from '../../lib/core/values.js';
import { checkVerify, runVerify, type Verify } from '../../lib/core/verify.js';
import {
  checkCookieCanBeSet,
  currentUser,
  findSession,
  mayBeSecure,
  watchForWithheldCookie,
  type SignInRequest,
} from '../../lib/hosts/index.js';
import { isAuthorizeRoute, type RouteOptions } from '../../lib/http/route-options.js';
import { loginDigestOf, userToLink } from '../../lib/login/linking.js';
import type { Client } from '../../lib/oauth/api.js';
import { ATTEMPT_LIFETIME_MS, type BaseClient } from '../../lib/oauth/client.js';
import { clientFor } from '../../lib/oauth/client-for.js';
import { demandNamedIn } from '../../lib/oauth/demands.js';
import type { AnyProvider } from '../../lib/oauth/provider.js';
import { CHECKS_LINKS, type StrategyContext } from '../../lib/passport/context.js';
import type { Outcome } from '../../lib/passport/outcome.js';
import { Attempts, type PendingAttempt } from '../../lib/session/attempts.js';
import type { ProviderSessionRef } from '../../lib/session/logout-marks.js';
import { appStateFrom, sendNoCookieIfEnded } from '../../lib/session/pending.js';
import { callbackIn } from './callback.js';
import { StateConsumer } from './consume-state.js';
import { withRequest, type Identity } from './identity.js';
import { relay, sealerOf } from './posted-callback.js';
import { callbackURLOf, paramsOf } from './route-params.js';
import { CONTEXT, SignInStrategy } from './strategy.js';

/** How far the clock of the server that began a sign-in may be ahead. */
const CLOCK_SKEW_MS = 60_000;

export const PROVIDER_SESSION = Symbol('providerSession');

/** Sends the visitor to a provider, and finishes the sign-in when they come back. */
export abstract class ProviderStrategy<Public extends Client = Client> extends SignInStrategy {
  private readonly engine: BaseClient;
  private readonly verify: Verify<Identity>;
  private readonly states: StateConsumer;
  readonly [CHECKS_LINKS]: boolean = true;

  constructor(provider: AnyProvider, options: unknown, verify: Verify<Identity>) {
    const engine = clientFor(provider, options);
    super(engine.name);
    this.engine = engine;
    this.verify = checkVerify(engine.name, verify);
    this.states = new StateConsumer(engine, this.warnOnce);
  }

  /** The same provider without Passport: for `refresh`, `revoke` and the like. */
  get client(): Public {
    return this.engine as Client as Public;
  }

  protected async decide(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    const context = this[CONTEXT](req, options);
    const attempts = this.attemptsOf(req, options);
    const callbackURL = this.callbackURLFor(req, options) ?? this.engine.options.callbackURL;
    const callback = callbackIn(req, this.engine, callbackURL);
    if (!callback) return this.start(req, await this.optionsToStart(req, options));
    if (req.method === 'POST' && attempts.isCookieMissing) {
      return relay(req, callback, this.engine, callbackURL);
    }
    const attempt = await this.states.consume(context, req, attempts, callback, (it) =>
      this.suits(it, req, options),
    );
    return this.conclude(req, options, attempt, callback).catch(async (thrown: unknown) => {
      await sendNoCookieIfEnded(req);
      throw withDetails(thrown, { returnTo: attempt.returnTo });
    });
  }

  /** The client checks `authMaxAge` and `acr` against the ID token, so they are allowed here. */
  protected override checkDemands(): void {}

  /** Whether a request with no session may keep its sign-in in an encrypted cookie. */
  protected mayUseCookies(options: RouteOptions): boolean {
    return options.session === false;
  }

  /** The callback URL, if it is not the strategy's own. */
  protected callbackURLFor(_req: SignInRequest, options: RouteOptions): string | undefined {
    return callbackURLOf(options, this.warnOnce);
  }

  protected paramsFor(options: RouteOptions): RouteOptions['params'] {
    return paramsOf(options, this.engine.routeParams, this.warnOnce);
  }

  /** What to store with a new sign-in, beside its state, nonce and PKCE verifier. */
  protected purposeOf(req: SignInRequest, options: RouteOptions): Partial<PendingAttempt> {
    const context = this[CONTEXT](req, options);
    return {
      linkFor: isAuthorizeRoute(options) ? loginDigestOf(req) : undefined,
      returnTo: context.returnPath(),
      appState: appStateFrom(options.state),
      remember: context.wantsRemembering() || undefined,
    };
  }

  /** Whether this route and this user may finish the attempt. */
  protected suits({ linkFor }: PendingAttempt, req: SignInRequest, options: RouteOptions): boolean {
    return linkFor ? linkFor === loginDigestOf(req) : !isAuthorizeRoute(options);
  }

  /** For subclasses: runs once a callback has matched its sign-in, before the code is exchanged. */
  protected resume(
    _attempt: PendingAttempt,
    _req: SignInRequest,
    _answer: Fields,
  ): Awaitable<void> {}

  /** For subclasses: may change the route's options for a request that starts a sign-in. */
  protected optionsToStart(_req: SignInRequest, options: RouteOptions): Awaitable<RouteOptions> {
    return options;
  }

  /** For subclasses: gets the ID token's claims, once verify has accepted the user. */
  protected noteClaims(_claims: Fields, _req: SignInRequest): void {}

  /** For a provider that can end logins: names its session, from the ID token's claims. */
  [PROVIDER_SESSION]?(context: StrategyContext, claims: Fields): ProviderSessionRef | undefined;

  protected attemptsOf(
    req: SignInRequest,
    options: RouteOptions,
    appSealer = this[CONTEXT](req, options).sealer,
  ): Attempts {
    if (findSession(req) || !this.mayUseCookies(options)) return new Attempts(req, undefined);
    const { engine } = this;
    const callbackURL = this.callbackURLFor(req, options);
    const sealing = {
      sealer: appSealer ?? sealerOf(engine, 'pending'),
      isSecure: mayBeSecure(req) || /^https:/i.test(callbackURL ?? engine.options.callbackURL),
    };
    if (appSealer ?? engine.hasSecret) return new Attempts(req, sealing);

    const unprotected = options.state === undefined ? demandNamedIn(options) : 'state';
    if (unprotected) {
      throw misconfigured(
        `With no session and no client secret, nothing can protect the route option "${unprotected}" ` +
          'from the visitor. Give setUpSignIn a "secret", or add session middleware.',
      );
    }
    const context = this[CONTEXT](req, options);
    // With no secret, the visitor can forge this cookie. So only harmless fields are read from it.
    return new Attempts(req, sealing, (unsure) => {
      const { state, expires, client, verifier, nonce, returnTo, claimScopes, maxAgeParam } =
        unsure;
      const attempt = { state, expires, client, verifier, nonce };
      // Forging these can only cause one more request or check.
      const more = {
        claimScopes: Array.isArray(claimScopes) ? claimScopes.filter(textOf) : undefined,
        maxAgeParam: typeof maxAgeParam === 'number' ? maxAgeParam : undefined,
      };
      // When the list of used sign-ins is full, it refuses all that expire before the ones that it
      // has dropped. A forged expiry far in the future would thus lock everyone out.
      const latest = Date.now() + ATTEMPT_LIFETIME_MS + CLOCK_SKEW_MS;
      const isPlausible = engine.isWhole(attempt) && expires < latest;
      return isPlausible
        ? compact({ ...attempt, ...more, callbackURL, returnTo: context.safeReturnPath(returnTo) })
        : [];
    });
  }

  private async start(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    const attempts = this.attemptsOf(req, options);
    if (this[CHECKS_LINKS] && isAuthorizeRoute(options)) {
      const context = this[CONTEXT](req, options);
      context.checkSameOrigin();
      context.checkRecentLogin();
    }
    checkCookieCanBeSet(req);
    const { scope, prompt, loginHint, authMaxAge, acr } = options;
    const purpose = this.purposeOf(req, options);
    const { url, attempt } = await this.engine.start(
      { scope, params: this.paramsFor(options), prompt, loginHint, authMaxAge, acr },
      this.callbackURLFor(req, options),
    );
    await attempts.keep({ ...attempt, ...compact(purpose) });
    watchForWithheldCookie(req, this.warnOnce);
    return (actions) => actions.redirect(url);
  }

  private async conclude(
    req: SignInRequest,
    options: RouteOptions,
    attempt: PendingAttempt,
    callback: Fields,
  ): Promise<Outcome> {
    const context = this[CONTEXT](req, options);
    await this.resume(attempt, req, callback);
    const linkTo = attempt.linkFor === undefined ? undefined : userToLink(req);
    const { identity, claims } = await this.engine.finishWithClaims(attempt, callback, options);
    // The provider has taken its time, and verify is about to store the link.
    if (linkTo || (isAuthorizeRoute(options) && currentUser(req))) await context.checkLoginStands();
    const { returnTo, appState: state, remember = false } = attempt;
    const isOnlyLink = linkTo !== undefined && !isAuthorizeRoute(options);
    const providerSession =
      claims && !isOnlyLink ? this[PROVIDER_SESSION]?.(context, claims) : undefined;
    const subject = withRequest(identity, req, linkTo, { returnTo, remember, providerSession });
    const verified = await runVerify(this.verify, subject);
    if (claims) this.noteClaims(claims, req);

    if (isOnlyLink) return context.linked(returnTo);
    return context.success(verified, { returnTo, state, remember, providerSession });
  }
}
