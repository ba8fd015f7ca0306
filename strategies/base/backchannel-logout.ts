// The option `backchannelLogout`. It records which session at the provider each login came from,
// and handles the provider's logout requests.
import { attributed, isFailure, toError } from '../../lib/core/errors.js';
import type { Fields } from '../../lib/core/values.js';
import type { Warn } from '../../lib/core/warnings.js';
import {
  bodyOf,
  findSession,
  forbidCaching,
  isNewSession,
  sendNoSessionCookie,
  type SignInRequest,
} from '../../lib/hosts/index.js';
import type { SetUp } from '../../lib/login/set-up.js';
import { providerSessionIn } from '../../lib/oauth/logout-token.js';
import type { OAuth2Client } from '../../lib/oauth/oauth2-client.js';
import type { StrategyContext } from '../../lib/passport/context.js';
import { needsSetUp } from '../../lib/passport/plain-context.js';
import {
  checkHasStore,
  markLogout,
  refTo,
  type ProviderSessionRef,
} from '../../lib/session/logout-marks.js';

const OPTION = 'The option "backchannelLogout"';

const NO_TOKEN = 'Check that a form parser, such as express.urlencoded(), comes before the route.';

const OTHER_APP =
  'Its audience is not this strategy\'s "clientID". At the provider, check which app has this ' +
  'route as its back-channel logout URL.';

const FAILED =
  "A logout from the provider could not be carried out, so its user stays signed in. The provider's " +
  'keys or the session store could not be reached: onEvent gets the error.';

export class BackchannelLogout {
  #setUp: SetUp | undefined;

  constructor(
    private readonly client: OAuth2Client,
    private readonly warn: Warn,
  ) {}

  /** On several Passports, the longest `lifetime` decides how long a logout is remembered. */
  attach(setUp: SetUp): void {
    if (!this.#setUp || setUp.settings.lifetime > this.#setUp.settings.lifetime)
      this.#setUp = setUp;
  }

  /** Refuses to begin a login that the provider could not end. */
  checkRoute(context: StrategyContext, req: SignInRequest): void {
    context.requireSetUp(OPTION);
    checkHasStore(req);
  }

  /** Names the provider's session in the ID token, for the login's record. */
  sessionIn(context: StrategyContext, claims: Fields): ProviderSessionRef {
    const { lifetime } = context.requireSetUp(OPTION).setUp.settings;
    return refTo(providerSessionIn(claims, this.client.options), lifetime);
  }

  /** Rejects only for a mistake in the app's set-up, so that no stranger can cause a rejection. */
  async handle(req: SignInRequest): Promise<200 | 400> {
    const { client } = this;
    const setUp = this.#setUp;
    if (!setUp) throw needsSetUp(OPTION);
    checkHasStore(req);
    forbidCaching(req); // Back-Channel Logout 2.8
    if (findSession(req) && isNewSession(req)) sendNoSessionCookie(req);
    try {
      const claims = await client.verifyLogout(bodyOf(req).logout_token);
      await markLogout(req, providerSessionIn(claims, client.options), setUp.settings.lifetime);
      return 200;
    } catch (thrown) {
      this.report(setUp, req, attributed(toError(thrown), client.name));
      return 400; // The standard has this one status for a bad token and for a failed logout.
    }
  }

  private report(setUp: SetUp, req: SignInRequest, error: Error): void {
    setUp.report(req, error, this.client.name);
    this.warn(isFailure(error) ? refusalWarning(error) : FAILED);
  }
}

/** Says why a logout was refused, and adds the cure where the app's set-up is the likely cause. */
function refusalWarning({ message }: Error): string {
  const warning = `A logout from the provider was refused. ${message}`;
  if (message.includes('is missing')) return `${warning} ${NO_TOKEN}`;
  if (message.includes('is for another app')) return `${warning} ${OTHER_APP}`;
  return warning;
}
