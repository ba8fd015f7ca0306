// Supports other packages' strategies, which give no failure codes and keep no return path.
import type { AnyFailureCode, SignInError } from '../core/errors.js';
import { Refused } from '../core/refusals.js';
import { findSession, queryOf, type AnyStrategy, type SignInRequest } from '../hosts/index.js';
import type { SignInSettings } from '../login/sign-in-options.js';
import { pendingInSession, type Pending, type PendingKind } from '../session/pending.js';

const DETOURS: PendingKind = { name: 'detours', limit: 5, bytes: 3900 };
const DETOUR_MS = 15 * 60 * 1000;

/** The names under which the usual packages recognise a token or an old cookie. */
const TOKEN_STRATEGIES = ['jwt', 'bearer', 'headerapikey', 'localapikey', 'cookie', 'remember-me'];

const CODES_BY_STATUS: Record<number, AnyFailureCode> = {
  400: 'missing_credentials',
  403: 'not_allowed',
  429: 'throttled',
  503: 'busy',
};

/** One strategy of a route. */
export interface Contender {
  strategy: AnyStrategy;
  name: string;
  /** It is in `secondFactor.except`. */
  isExcepted: boolean;
  /** It only recognises a token or an old cookie. */
  takesTokens: boolean;
}

export function contenderOf(
  { secondFactor, tokenStrategies }: SignInSettings,
  strategy: AnyStrategy,
  name: string,
  isRegistered: boolean,
): Contender {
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
  contender: Contender,
  challenge: unknown,
  status = 401,
): SignInError {
  const code = codeFor(req, contender, challenge, status);
  const isGuard = contender.takesTokens || code === 'not_signed_in';
  const isStatus = Number.isInteger(status) && status >= 400 && status < 600;
  return Object.assign(new Refused(code, { isGuard }), isStatus && { status });
}

function codeFor(
  req: SignInRequest,
  { strategy, takesTokens }: Contender,
  challenge: unknown,
  status: number,
): AnyFailureCode {
  const { authorization = '' } = req.headers;
  const { state, error } = queryOf(req);
  if (status === 403 && state !== undefined && error === undefined) return 'state_mismatch';
  if (CODES_BY_STATUS[status]) return CODES_BY_STATUS[status];
  if (strategy.name === 'local' || /^basic /i.test(authorization)) return 'bad_credentials';
  if (!takesTokens && typeof challenge !== 'string') return 'access_denied';
  if (String(challenge).includes('insufficient_user_auth')) return 'reauthentication_required';
  return authorization ? 'token_invalid' : 'not_signed_in';
}

/** What to remember while another package's strategy has sent the visitor to its provider. */
export interface Detour extends Pending {
  strategy: string;
  remember?: boolean | undefined;
  /**
   * When an account is being linked: a hash of the login that started it, which was recent then.
   */
  linkFor?: string | undefined;
}

export function detourOf(req: SignInRequest, strategy: string): Detour | undefined {
  if (!findSession(req)) return undefined;
  const detours = pendingInSession<Detour>(req, DETOURS).live();
  return detours.find((detour) => detour.strategy === strategy);
}

/** Replaces the strategy's detour. With nothing to remember, it only drops the last one. */
export async function keepDetour(
  req: SignInRequest,
  strategy: string,
  details: Omit<Detour, 'strategy' | 'expires'> = {},
): Promise<void> {
  const isWorthKeeping = Object.values(details).some(Boolean);
  if (!findSession(req) || (!isWorthKeeping && !detourOf(req, strategy))) return;
  const detours = pendingInSession<Detour>(req, DETOURS).remove((it) => it.strategy === strategy);
  if (isWorthKeeping) detours.add({ ...details, strategy, expires: Date.now() + DETOUR_MS });
  await detours.save();
}
