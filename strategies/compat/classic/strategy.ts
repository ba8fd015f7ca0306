import type { Request } from 'express';
import { misconfigured } from '../../../lib/core/errors.js';
import { checkOptions } from '../../../lib/core/options.js';
import { defineHidden, fieldsOf, textOf, type Fields } from '../../../lib/core/values.js';
import {
  appRequestOf,
  queryOf,
  RequestSlot,
  type SignInRequest,
} from '../../../lib/hosts/index.js';
import { isAuthorizeRoute } from '../../../lib/http/route-options.js';
import type { SetUp } from '../../../lib/login/set-up.js';
import type { BaseClient } from '../../../lib/oauth/client.js';
import { scopeList, type Endpoints } from '../../../lib/oauth/settings.js';
import { ATTACH, CHECKS_LINKS } from '../../../lib/passport/context.js';
import type { Outcome } from '../../../lib/passport/outcome.js';
import type { PendingAttempt } from '../../../lib/session/attempts.js';
import { ProviderStrategy } from '../../base/provider-strategy.js';
import { CONTEXT } from '../../base/strategy.js';
import { checkNotReadEarly, putInQuery } from './app-state.js';
import { askByCallback } from './ask.js';
import { callbackAddress, completed } from './callback-url.js';
import { descriptionFor, engineOptionsFor, type Original } from './description.js';
import { answer, oauth2For, type OAuth2 } from './oauth2.js';
import { checkClassicOptions, ifSet, type ClassicOptions, type Route } from './options.js';
import { isStarter, starterOf, type Starter } from './starter.js';
import { checkWith, keepIn, stateStore, type Meta, type StateStore } from './state-store.js';
import { checkSubclass, sortParams, stateTextOf } from './subclass.js';
import { adaptVerify, Refusal, type TokenParams, type VerifyCallback } from './verify.js';

interface ClassicAttempt extends PendingAttempt, Starter {
  isAuthorize?: boolean;
}

interface Settings extends Pick<ClassicOptions, 'clientID' | 'callbackURL' | 'proxy' | 'scope'> {
  endpoints: Endpoints;
  store: StateStore | undefined;
  pkce: boolean;
  /** The Passport instances from `setUpSignIn` that use this strategy. */
  setUps: Set<SetUp>;
}

/** The app's own state, once the callback has used up its sign-in. */
const restored = new RequestSlot<{ text: string | undefined }>();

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

/* eslint-disable @typescript-eslint/no-explicit-any, @typescript-eslint/no-unsafe-declaration-merging
   -- the originals' types, for members that Passport adds at each request */

/** Passport's actions, for a subclass to call inside `authenticate`. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars -- a merge must repeat them all
export interface ClassicStrategy<Options, Profile> {
  success(user: any, info?: any): void;
  fail(challenge?: any, status?: number): void;
  redirect(url: string, status?: number): void;
  pass(): void;
  error(error: any): void;
}

/**
 * The base of the classic strategies, with passport-oauth2's options and verify signatures. In
 * TypeScript, a verify function that takes `params` needs its parameters' types written out.
 */
export abstract class ClassicStrategy<Options, Profile> extends ProviderStrategy {
  // Not a constructor's argument, so that each subclass inherits the four signatures.
  protected static readonly original: unknown;

  /**
   * Verify does the linking here, so `setUpSignIn` treats `authorize` as it does for other
   * packages.
   */
  override readonly [CHECKS_LINKS] = false;

  /** For `setAgent`, a subclass's own API calls and passport-oauth2-refresh. */
  declare readonly _oauth2: OAuth2;

  declare private readonly classic: Settings;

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
    const description = descriptionFor(original, options, (token) => this.askOverride(token));
    const { endpoints } = description;
    const { oauth2, fetch } = oauth2For(owner, options, endpoints);
    super(
      description,
      engineOptionsFor(options, fetch),
      adaptVerify(verify as () => unknown, options.passReqToCallback),
    );
    const { clientID, callbackURL, proxy, scope } = options;
    // Hidden, since a store and the custom headers may hold secrets.
    defineHidden(this, '_oauth2', oauth2);
    defineHidden(this, 'classic', {
      ...{ clientID, callbackURL, proxy, endpoints },
      scope: scope?.length ? scope : original.defaultScope,
      store: stateStore(options.store),
      pkce: !!options.pkce,
      setUps: new Set(),
    } satisfies Settings);
    checkSubclass(this, this.warnOnce);
  }

  /** More authorization parameters, from a route's options. A subclass may override it. */
  authorizationParams(_options: object): object {
    return {};
  }

  /**
   * Fetches the profile for an access token. A subclass may override it. It does not prove that the
   * token was issued to this app, so never sign anyone in with a token that a client sent.
   */
  userProfile(accessToken: string, done: (error?: any, profile?: any) => void): void {
    answer(done, async () => {
      if (!textOf(accessToken)) throw misconfigured(`${this.name}: userProfile needs a token.`);
      return [fieldsOf((await this.client.fetchProfile({ accessToken })).raw).profile];
    });
  }

  /* eslint-enable */

  /**
   * Returns your own state to code on the callback route that runs before `passport.authenticate`,
   * where `req.query.state` is still random. It returns undefined unless this browser started that
   * sign-in. On an isolated Passport it needs `setUpSignIn`.
   */
  stateOf(req: SignInRequest): string | undefined {
    const known = restored.get(req);
    if (known) return known.text;
    const attempts = [
      ...[...this.classic.setUps].map((it) => this.attemptsOf(it.viewOf(req), {}, it.sealer)),
      this.attemptsOf(req, {}),
    ].flatMap((list) => list.live());
    const query = queryOf(req);
    return textOf(attempts.find((it) => (this.client as BaseClient).answers(it, query))?.appState);
  }

  override [ATTACH](setUp: SetUp): void {
    super[ATTACH](setUp);
    this.classic.setUps.add(setUp);
  }

  protected override decide(req: SignInRequest, route: Route): Promise<Outcome> {
    checkSubclass(this, this.warnOnce);
    return super.decide(req, {
      ...route,
      state: route.state === true ? undefined : route.state || undefined,
    });
  }

  protected override async optionsToStart(req: SignInRequest, route: Route): Promise<Route> {
    const meta = this.metaFor(req, route);
    const own = sortParams(this.authorizationParams(route), meta.callbackURL !== undefined);
    const scope = [route.scope, this.classic.scope, own.scope]
      .map((scope) => checkOptions(this.name, { scope }, { scope: ifSet(scopeList) }).scope)
      .find((list) => list?.length);
    const params = { ...own.params, ...route.params } as Route['params'];

    // As in the original packages, a route's string state skips the store. Otherwise the store's
    // result is used, and failing that the state from `authorizationParams`.
    const { store, pkce } = this.classic;
    let state: unknown = textOf(route.state);
    if (store && !state) {
      state = stateTextOf(
        await keepIn(store, appRequestOf(req), { state: route.state, meta, pkce }),
      );
    }
    return {
      ...route,
      scope,
      params,
      state: state ?? own.state ?? (store ? undefined : route.state),
    };
  }

  /** The app's refusal keeps its own `info`, and the status that the originals give it. */
  protected override outcomeOf(req: SignInRequest, thrown: unknown, route?: Route): Outcome {
    if (!(thrown instanceof Refusal)) return super.outcomeOf(req, thrown, route);
    const { info, status } = thrown;
    const refusal = Object.assign(thrown.failure, { status: status ?? 401 });
    return this[CONTEXT](req, route).failure(refusal, info, status);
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

  /** Unlike in the main strategies, `authorize` needs no login, and verify does the linking. */
  protected override purposeOf(req: SignInRequest, route: Route): Partial<ClassicAttempt> {
    return {
      ...super.purposeOf(req, { ...route, assignProperty: undefined }),
      ...starterOf(req),
      isAuthorize: isAuthorizeRoute(route) || undefined,
    };
  }

  protected override suits(attempt: ClassicAttempt, req: SignInRequest, route: Route): boolean {
    if (textOf(attempt.appState)) checkNotReadEarly(this.name, route, attempt.state);
    return !(attempt.isAuthorize || isAuthorizeRoute(route)) || isStarter(attempt, req);
  }

  /** Gives the app its own state back, and lets the app's store refuse the sign-in. */
  protected override async resume(
    attempt: PendingAttempt,
    view: SignInRequest,
    callback: Fields,
  ): Promise<void> {
    const req = appRequestOf(view);
    const text = textOf(attempt.appState);
    putInQuery(req, text);
    restored.set(req, { text });
    const { store } = this.classic;
    // Without a code nobody can sign in, and the original packages skip the store too.
    if (!store || callback.code === undefined) return;
    attempt.appState = await checkWith(store, req, { text, meta: this.metaFor(req, attempt) });
  }

  private metaFor(req: SignInRequest, route: Pick<Route, 'callbackURL'>): Meta {
    const { clientID, endpoints } = this.classic;
    const { authorization: authorizationURL, token: tokenURL } = endpoints;
    return { authorizationURL, tokenURL, clientID, callbackURL: this.callbackURLFor(req, route) };
  }

  private askOverride(accessToken: string): Promise<unknown> | undefined {
    if (this.userProfile === ClassicStrategy.prototype.userProfile) return undefined;
    const answered = askByCallback('userProfile', (done) => this.userProfile(accessToken, done));
    return answered.then(([profile]) => profile);
  }
}
