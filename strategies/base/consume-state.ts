// Finds the sign-in under way that a provider's callback belongs to, and lets it be used only once.
import { Refused, withDetails } from '../../lib/core/refusals.js';
import { textOf, type Fields } from '../../lib/core/values.js';
import type { Warn } from '../../lib/core/warnings.js';
import { findSession, type SignInRequest } from '../../lib/hosts/index.js';
import { stateMismatch, type BaseClient } from '../../lib/oauth/client.js';
import { checkNotRefused } from '../../lib/oauth/refusals.js';
import type { StrategyContext } from '../../lib/passport/context.js';
import type { Attempts, PendingAttempt } from '../../lib/session/attempts.js';
import { MemoryReplayCache, spendOn, type SingleUse } from '../../lib/throttle/single-use.js';

const RECENT_STATES = 1000;

const SESSION_LOST =
  'The browser came back without its session cookie. Please start again. Usual causes: ' +
  'cookies are blocked or expired; the cookie is SameSite=Strict; sign-in began on another ' +
  'host name than the callback URL has; or the cookie is marked secure and the app does not ' +
  "trust its proxy ('trust proxy').";

export class StateConsumer {
  /**
   * The states used lately, for apps with a session store. A repeated callback can read the session
   * before the first has saved it, and a provider that sees a code twice may revoke its tokens.
   */
  private readonly recent = new MemoryReplayCache(RECENT_STATES, true);
  private readonly fromCookies = new MemoryReplayCache();

  constructor(
    private readonly client: BaseClient,
    private readonly warn: Warn,
  ) {}

  /** Takes the callback's attempt out of the list. A refusal here leaves the list alone. */
  async consume(
    context: StrategyContext,
    req: SignInRequest,
    attempts: Attempts,
    callback: Fields,
    suits: (attempt: PendingAttempt) => boolean,
  ): Promise<PendingAttempt> {
    const singleUse =
      context.sharedSingleUse ?? (attempts.isCopyable ? this.fromCookies : this.recent);
    const attempt = attempts.live().find((pending) => this.client.answers(pending, callback));
    if (!attempt) throw await this.refusalOf(context, req, attempts, callback, singleUse);
    if (!suits(attempt)) throw stateMismatch();

    // If the store fails, the code has not been used, so a reload can finish once it is back.
    const spendable = { id: attempt.state, expires: attempt.expires };
    if (await spendOn(singleUse, spendable, () => attempts.drop(attempt))) return attempt;
    throw withDetails(stateMismatch(), { isRepeat: true });
  }

  private async refusalOf(
    context: StrategyContext,
    req: SignInRequest,
    attempts: Attempts,
    callback: Fields,
    singleUse: SingleUse,
  ): Promise<unknown> {
    const state = this.client.stateIn(callback);
    if (state === undefined) {
      try {
        // Some providers leave the state out when they refuse.
        checkNotRefused(callback, { trusted: false });
      } catch (thrown) {
        return withDetails(thrown, { returnTo: attempts.live().at(-1)?.returnTo });
      }
    }
    // Without a session, a browser that has finished a sign-in may have no cookie left at all.
    const mayBeReplay = req.headers.cookie !== undefined || !findSession(req);
    const id = textOf(state);
    if (attempts.isCookieMissing) {
      if (mayBeReplay && id && (await singleUse.isSpent({ id, expires: Infinity }))) {
        return stateMismatch();
      }
      this.warn(`A sign-in failed. ${SESSION_LOST}`);
      return new Refused('session_lost', { message: SESSION_LOST });
    }
    const lapsed = attempts.lapsed(id);
    const returnTo = context.safeReturnPath(lapsed?.returnTo);
    return withDetails(stateMismatch(), { returnTo, isRepeat: !lapsed });
  }
}
