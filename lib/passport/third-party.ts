// Supports other packages' strategies, which give no failure codes and keep no return path.
import type { AnyFailureCode, SignInError } from '../core/errors.js';
import { Refused } from '../core/refusals.js';
import {
  bodyOf,
  findSession,
  queryOf,
  type AnyStrategy,
  type SignInRequest,
} from '../hosts/index.js';
import type { SignInSettings } from '../login/sign-in-options.js';
import { pendingInSession, type Pending, type PendingKind } from '../session/pending.js';

const REDIRECTS: PendingKind = { name: 'detours', limit: 5, bytes: 3900 };
const REDIRECT_MS = 15 * 60 * 1000;

/** The names under which the usual packages recognise a token or an old cookie. */
const TOKEN_STRATEGIES = ['jwt', 'bearer', 'headerapikey', 'localapikey', 'cookie', 'remember-me'];

/** The names of the usual packages that check a password. */
const PASSWORD_STRATEGIES = ['local', 'ldapauth'];

/** What OAuth, OpenID, SAML, CAS and WS-Federation providers send back. */
const ANSWER_FIELDS =
  'code id_token access_token token oauth_token openid.mode SAMLResponse ticket wresult'.split(' ');

const CODES_BY_STATUS: Record<number, AnyFailureCode> = {
  400: 'missing_credentials',
  403: 'not_allowed',
  429: 'throttled',
  503: 'busy',
};

/** One strategy of a route. */
export interface ResolvedStrategy {
  strategy: AnyStrategy;
  name: string;
  /** It is in `secondFactor.except`. */
  isExcepted: boolean;
  /** It only recognises a token or an old cookie. */
  takesTokens: boolean;
  /** Accounts set this, to do what the route option `state: true` does for SAML. */
  checksState?: boolean;
}

export function resolveStrategy(
  { secondFactor, tokenStrategies }: SignInSettings,
  strategy: AnyStrategy,
  name: string,
  isRegistered: boolean,
): ResolvedStrategy {
  // A strategy that a route was given as an object may share its name with a registered one.
  const isExcepted = isRegistered && Boolean(secondFactor?.except?.includes(name));
  const takesTokens =
    TOKEN_STRATEGIES.includes(strategy.name ?? '') || Boolean(tokenStrategies?.includes(name));
  return { strategy, name, isExcepted, takesTokens };
}

/**
 * Turns such a strategy's failure into one of ours. It gets our fixed message, because the
 * strategy's own may not be meant for visitors.
 */
export function refusalFor(
  req: SignInRequest,
  resolved: ResolvedStrategy,
  challenge: unknown,
  status = 401,
): SignInError {
  const code = codeFor(req, resolved, challenge, status);
  const isGuard = resolved.takesTokens || code === 'not_signed_in';
  const isStatus = Number.isInteger(status) && status >= 400 && status < 600;
  return Object.assign(new Refused(code, { isGuard }), isStatus && { status });
}

function codeFor(
  req: SignInRequest,
  { strategy, takesTokens }: ResolvedStrategy,
  challenge: unknown,
  status: number,
): AnyFailureCode {
  const { authorization = '' } = req.headers;
  const { state, error } = queryOf(req);
  if (status === 403 && state !== undefined && error === undefined) return 'state_mismatch';
  if (CODES_BY_STATUS[status]) return CODES_BY_STATUS[status];
  const hasPassword =
    PASSWORD_STRATEGIES.includes(strategy.name ?? '') ||
    /^basic /i.test(authorization) ||
    (!takesTokens && typeof challenge !== 'string' && 'password' in bodyOf(req));
  if (hasPassword) return 'bad_credentials';
  if (!takesTokens && typeof challenge !== 'string') return 'access_denied';
  if (String(challenge).includes('insufficient_user_auth')) return 'reauthentication_required';
  return authorization ? 'token_invalid' : 'not_signed_in';
}

/** What to remember while another package's strategy has sent the visitor to its provider. */
export interface ThirdPartyRedirect extends Pending {
  strategy: string;
  remember?: boolean | undefined;
  /**
   * When an account is being linked: a hash of the login that started it, which was recent then.
   */
  linkFor?: string | undefined;
  /** The ID of the SAML request that the answer must name. */
  samlRequest?: string | undefined;
}

export function redirectOf(req: SignInRequest, strategy: string): ThirdPartyRedirect | undefined {
  if (!findSession(req)) return undefined;
  const redirects = pendingInSession<ThirdPartyRedirect>(req, REDIRECTS).live();
  return redirects.find((redirect) => redirect.strategy === strategy);
}

/**
 * Who started the link that the strategy has not finished. The other package's own `state` never
 * expires, so neither does this.
 */
export function linkStarterOf(
  req: SignInRequest,
  strategy: string,
): { digest: string; isLive: boolean } | undefined {
  if (!findSession(req)) return undefined;
  const redirects = pendingInSession<ThirdPartyRedirect>(req, REDIRECTS).all();
  const { linkFor, expires = 0 } = redirects.find((it) => it.strategy === strategy) ?? {};
  return linkFor === undefined ? undefined : { digest: linkFor, isLive: expires > Date.now() };
}

/** Whether the request has a provider's answer. Only the strategy knows for sure. */
export function looksLikeCallback(req: SignInRequest): boolean {
  const fields = { ...queryOf(req), ...bodyOf(req) };
  return ANSWER_FIELDS.some((name) => name in fields);
}

/** Replaces the strategy's redirect. With nothing to remember, it only drops the last one. */
export async function keepRedirect(
  req: SignInRequest,
  strategy: string,
  details: Omit<ThirdPartyRedirect, 'strategy' | 'expires'> = {},
): Promise<void> {
  const isWorthKeeping = Object.values(details).some(Boolean);
  if (
    !findSession(req) ||
    !(isWorthKeeping || redirectOf(req, strategy) || linkStarterOf(req, strategy))
  )
    return;
  const redirects = pendingInSession<ThirdPartyRedirect>(req, REDIRECTS).remove(
    (it) => it.strategy === strategy,
  );
  if (isWorthKeeping) redirects.add({ ...details, strategy, expires: Date.now() + REDIRECT_MS });
  await redirects.save();
}
