// The strategy `token`, which accepts API keys and apps' access tokens.
import { bearerTokenIn, INVALID_TOKEN } from '../../../strategies/base/bearer-header.js';
import { CONTEXT, SignInStrategy } from '../../../strategies/base/strategy.js';
import { sha256 } from '../../core/crypto.js';
import { toError, type AnyFailureCode } from '../../core/errors.js';
import { Refused } from '../../core/refusals.js';
import type { UserId } from '../../core/users.js';
import type { SignInRequest } from '../../hosts/index.js';
import type { RouteOptions } from '../../http/route-options.js';
import type { Outcome } from '../../passport/outcome.js';
import { appOf } from '../flows/apps.js';
import { isScope, scopesIn } from '../flows/scopes.js';
import type { Settings } from '../flows/settings.js';
import { ACCESS_PREFIX, APP_PREFIX, prefixOf } from '../flows/token-format.js';
import { findUserFor, LAST_SEEN_MS } from '../gate/logins.js';
import type { Services } from '../gate/services.js';
import type { AccountRow } from '../store/index.js';

const CHALLENGE = 'Bearer realm="api"';
const TOO_NARROW = 'error="insufficient_scope"';
const NEEDS_LOGIN = 'error="insufficient_user_authentication"'; // RFC 9470

const NO_SCOPE =
  'A token was refused because its route names no "scope". Give the route one, or "scope: []" ' +
  'to accept any token.';

/** An API key or an access token, as it is stored. */
interface Credential {
  account: AccountRow;
  scopes: string[];
  expiresAt: number | null;
  lastUsedAt: number | null;
  touch(now: number): Promise<void>;
}

export class TokenStrategy extends SignInStrategy {
  /** It takes a function, so that logging the strategy shows no secret. */
  constructor(private readonly getServices: () => Services) {
    super('token');
  }

  protected async decide(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    const services = this.getServices();
    const { settings, setUp } = services;
    const context = this[CONTEXT](req, options).requireSetUp('The strategy "token"');
    const token = bearerTokenIn(req);
    const hasRivals = context.strategies.some((it) => it !== context.name && it !== 'signed-in');
    if (token === undefined || (hasRivals && !looksLikeOurs(settings, token))) {
      return context.failure(new Refused('not_signed_in', { isGuard: true }), CHALLENGE, 401);
    }
    // No later strategy of the list runs, so a cookie cannot make up for a bad token.
    const refuse = (code: AnyFailureCode, details: string, userId?: UserId): Outcome => {
      const refusal = new Refused(code, { isGuard: true, isFinal: true, userId });
      return context.failure(refusal, `${CHALLENGE}, ${details}`, refusal.status);
    };

    const found = await this.find(token);
    const isLive = found && (found.expiresAt ?? Infinity) > Date.now();
    const user = isLive && (await findUserFor(services, found.account));
    if (!user) return refuse('token_invalid', INVALID_TOKEN);

    const { id } = found.account;
    const scopes = found.scopes.filter((it) => isScope(settings, it));
    const needed = this.scopesNeededBy(options);
    if (!needed) return refuse('insufficient_scope', TOO_NARROW, id);
    if (!needed.every((it) => scopes.includes(it))) {
      return refuse('insufficient_scope', `${TOO_NARROW}, scope="${needed.join(' ')}"`, id);
    }
    if (options.maxAge !== undefined || options.secondFactor) {
      return refuse('reauthentication_required', NEEDS_LOGIN, id);
    }
    if (Date.now() - (found.lastUsedAt ?? 0) > LAST_SEEN_MS) {
      // The request goes on if this fails, since the time is only for the account's lists.
      await found.touch(Date.now()).catch((thrown: unknown) => setUp.report(req, toError(thrown)));
    }
    return context.scopedTokenAccepted(user, scopes);
  }

  /** It makes one query, and none if the checksum is wrong. A block deletes what it would find. */
  private async find(token: string): Promise<Credential | undefined> {
    const { settings, store } = this.getServices();
    const prefix = prefixOf(token);
    if (prefix === ACCESS_PREFIX) {
      const found = await store.tokens.findAccessToken(sha256(token));
      if (!found || !appOf(settings, found.login.clientId)) return undefined;
      const { account, login } = found;
      const touch = (lastSeenAt: number): Promise<void> =>
        store.accounts.touchLogin(account.id, login.id, { lastSeenAt });
      return { ...found.token, account, lastUsedAt: login.lastSeenAt, touch };
    }
    // Any prefix will do, so that keys outlive a change of that option.
    const found = prefix && settings.apiKeys && (await store.tokens.findKey(sha256(token)));
    if (!found) return undefined;
    const { account, key } = found;
    return { ...key, account, touch: (now) => store.tokens.touchKey(account.id, key.id, now) };
  }

  /** It is undefined if the route has a mistake, and then no token passes. */
  private scopesNeededBy({ scope }: RouteOptions): string[] | undefined {
    const { settings } = this.getServices();
    if (scope === undefined && !settings.scopes) return [];
    const names = scopesIn(scope);
    const isEmptyList = Array.isArray(scope) && scope.length === 0;
    if (!names || (names.length === 0 && !isEmptyList)) return void this.warnOnce(NO_SCOPE);
    const unknown = names.find((it) => !isScope(settings, it));
    if (unknown === undefined) return names;
    return void this.warnOnce(
      `A route asks for "${unknown}", which is not in the option "scopes".`,
    );
  }
}

/** A damaged token is ours too, if it starts as ours do. */
function looksLikeOurs({ apiKeys }: Settings, token: string): boolean {
  const isKey = apiKeys !== undefined && token.startsWith(`${apiKeys.prefix}_`);
  return isKey || token.startsWith(APP_PREFIX) || prefixOf(token) !== undefined;
}
