import type { Request } from 'express';
import { digestOf } from '../../../lib/crypto.js';
import { misconfigured } from '../../../lib/errors.js';
import {
  appRequestOf,
  findSession,
  storedLoginOf,
  type SignInRequest,
} from '../../../lib/hosts/index.js';
import { scopeList } from '../../../lib/oauth/settings.js';
import { checkOptions } from '../../../lib/options.js';
import { isAuthorizeRoute } from '../../../lib/passport/linking.js';
import { ProviderStrategy } from '../../../lib/passport/provider-strategy.js';
import { CHECKS_LINKS, routes } from '../../../lib/passport/route.js';
import { failure, type Outcome } from '../../../lib/passport/strategy.js';
import { Refused } from '../../../lib/refusals.js';
import type { PendingAttempt } from '../../../lib/session/attempts.js';
import { fieldsOf, textOf } from '../../../lib/values.js';
import { callbackAddress, completed } from './callback-url.js';
import { descriptionFor, engineOptionsFor, type Original } from './description.js';
import { checkClassicOptions, ifSet, type ClassicOptions, type Route } from './options.js';
import { adaptVerify, Refusal, type TokenParams, type VerifyCallback } from './verify.js';

/** passport-oauth2's hooks that nothing here calls. One may hold a check, so none is passed over. */
const UNCALLED_HOOKS = {
  userProfile: 'Set skipUserProfile, and read the profile in verify.',
  tokenParams: "Describe the provider to OAuth2Strategy from 'passport-signin'.",
};

interface ClassicAttempt extends PendingAttempt {
  /** A digest of the login, or lack of one, that started it. */
  startedBy?: string;
  isAuthorize?: boolean;
}

type Verifier<Before extends unknown[], Between extends unknown[], Profile> = (
  ...args: [
    ...Before,
    accessToken: string,
    refreshToken: string,
    ...Between,
    profile: Profile,
    done: VerifyCallback,
  ]
) => unknown;

type WithRequest = { passReqToCallback: true };
type WithoutRequest = { passReqToCallback?: false | undefined };

/** A provider strategy with passport-oauth2's options and verify signatures. */
export abstract class ClassicStrategy<Options, Profile> extends ProviderStrategy {
  // Not a constructor's argument, so that each subclass inherits the four signatures.
  protected static readonly original: unknown;

  /** `authorize` is no link of the engine's, so `setUpSignIn` treats it as another package's. */
  override readonly [CHECKS_LINKS] = false;

  private readonly classic: Pick<ClassicOptions, 'callbackURL' | 'proxy' | 'scope'>;

  constructor(options: Options & WithoutRequest, verify: Verifier<[], [], Profile>);
  constructor(
    options: Options & WithoutRequest,
    verify: Verifier<[], [params: TokenParams], Profile>,
  );
  constructor(options: Options & WithRequest, verify: Verifier<[req: Request], [], Profile>);
  constructor(
    options: Options & WithRequest,
    verify: Verifier<[req: Request], [params: TokenParams], Profile>,
  );
  constructor(given: unknown, verify: unknown) {
    const original = new.target.original as Original<object>;
    const owner = original.provider.name;
    const options = checkClassicOptions(owner, given, original.options);
    if (typeof verify !== 'function') {
      throw misconfigured(`${owner}: the second argument must be a verify function.`);
    }
    super(
      descriptionFor(original, options),
      engineOptionsFor(options),
      adaptVerify(verify as () => unknown, options.passReqToCallback),
    );
    const { callbackURL, proxy, scope } = options;
    this.classic = { callbackURL, proxy, scope: scope?.length ? scope : original.defaultScope };
  }

  /** More authorization parameters, from a route's options. A subclass may override it. */
  authorizationParams(_options: object): object {
    return {};
  }

  protected override decide(req: SignInRequest, route: Route): Promise<Outcome> {
    for (const [hook, cure] of Object.entries(UNCALLED_HOOKS)) {
      if (hook in this) throw misconfigured(`${this.name}: ${hook} is never called. ${cure}`);
    }
    const { scope } = checkOptions(this.name, { scope: route.scope }, { scope: ifSet(scopeList) });
    return super.decide(req, {
      ...route,
      scope: scope?.length ? scope : this.classic.scope,
      params: { ...this.authorizationParams(route), ...route.params },
      state: route.state && route.state !== true ? route.state : undefined,
    });
  }

  /** Verify's refusal keeps its own `info`, and Passport's default status. */
  protected override outcomeOf(req: SignInRequest, thrown: unknown): Outcome {
    if (!(thrown instanceof Refusal)) return super.outcomeOf(req, thrown);
    const refusal = Object.assign(new Refused('not_allowed'), { status: 401 });
    const noted = failure(req, refusal, thrown.info);
    return routes.get(req) ? noted : (host) => host.fail(thrown.info);
  }

  /** The originals need no session, so neither do these. */
  protected override mayUseCookies(): boolean {
    return true;
  }

  /** `authorizationParams` has read the route's options already. */
  protected override paramsFor(route: Route): Route['params'] {
    return route.params;
  }

  protected override callbackURLFor(req: SignInRequest, route: Route): string | undefined {
    const { callbackURL = this.classic.callbackURL } = checkOptions(
      this.name,
      { callbackURL: route.callbackURL },
      { callbackURL: ifSet(callbackAddress) },
    );
    return callbackURL && completed(callbackURL, req, this.classic.proxy);
  }

  /** Here `authorize` is no link of the engine's: it needs no login, and verify does the linking. */
  protected override purposeOf(req: SignInRequest, route: Route): Partial<ClassicAttempt> {
    return {
      ...super.purposeOf(req, { ...route, assignProperty: undefined }),
      startedBy: loginIn(req),
      isAuthorize: isAuthorizeRoute(route) || undefined,
    };
  }

  /** Attempts outlive a login, and one person's account must not be linked to the next's. */
  protected override suits(attempt: ClassicAttempt, req: SignInRequest, route: Route): boolean {
    const isLink = attempt.isAuthorize || isAuthorizeRoute(route);
    return !isLink || !findSession(req) || attempt.startedBy === loginIn(req);
  }

  /** Puts the app's own `state`, or none, in place of the random one. */
  protected override resume({ appState }: PendingAttempt, view: SignInRequest): void {
    const req = appRequestOf(view);
    const query = fieldsOf(req.query);
    if (textOf(appState)) query.state = appState;
    else delete query.state;
    // Express 5 parses the query anew at each read.
    if (req.query !== query) {
      Object.defineProperty(req, 'query', { value: query, configurable: true, writable: true });
    }
  }
}

function loginIn(req: SignInRequest): string {
  return digestOf([storedLoginOf(req)]).slice(0, 22);
}
