// An app's login: it begins with a code, goes on with refresh tokens, and is one of the account's
// logins. Every decision is made under the account's lock, so that it holds across processes.
import { sameSecret, sha256 } from '../../core/crypto.js';
import { isFailure } from '../../core/errors.js';
import type { SignInRequest } from '../../hosts/index.js';
import { checkMayEnter } from '../../login/gate.js';
import { appOf, OAuthError } from '../flows/apps.js';
import { newId, type Change } from '../flows/change.js';
import * as format from '../flows/token-format.js';
import type { AccessToken, Account, AccountRow, AuthorizationCode, Login } from '../store/index.js';
import { findUserFor, withLogin, withoutLogin } from './logins.js';
import type { Services } from './services.js';

const CODE_MS = 60 * 1000;
const ACCESS_MS = 60 * 60 * 1000;
const UNUSED_MS = 60 * 24 * 60 * 60 * 1000;
const GRACE_MS = 30 * 1000;
/** An account keeps its newest codes, and a login its newest access tokens. */
const MAX_CODES = 20;
const MAX_ACCESS_TOKENS = 10;

/** What a user allows an app. */
export type Consent = Pick<
  AuthorizationCode,
  'clientId' | 'redirectURI' | 'codeChallenge' | 'scopes'
>;

export interface Tokens {
  accessToken: string;
  refreshToken: string;
  /** The access token's row. */
  access: AccessToken;
}

/** The account to store, and what the app gets. A replay gets nothing, and still changes the account. */
interface Decision {
  account: Account;
  tokens?: Tokens;
}

/** The code itself is only in the result, and `change` stores its hash. */
export function newCode(
  consent: Consent,
  browserLoginId: string,
): { code: string; change: Change } {
  const code = format.newToken(format.CODE_PREFIX);
  const apply = (account: Account): Account => {
    const stored = {
      ...consent,
      hash: sha256(code),
      stamp: account.stamp,
      browserLoginId,
      appLoginId: null,
      expiresAt: Date.now() + CODE_MS,
    };
    const kept = account.authorizationCodes.slice(1 - MAX_CODES);
    return { ...account, authorizationCodes: [...kept, stored] };
  };
  return { code, change: { name: 'app_allowed', apply } };
}

export async function exchangeCode(
  services: Services,
  req: SignInRequest,
  given: { code: string; clientId: string; redirectURI: string; codeVerifier: string },
): Promise<Tokens> {
  const { settings, store, setUp } = services;
  const hash = sha256(given.code);
  const isCode = format.prefixOf(given.code) === format.CODE_PREFIX;
  const owner = isCode ? await store.tokens.findOwner('code', hash) : undefined;
  const tokens = await grant(services, req, owner, (account) => {
    const now = Date.now();
    const code = account.authorizationCodes.find((it) => it.hash === hash);
    if (code?.clientId !== given.clientId || code.redirectURI !== given.redirectURI)
      throw invalidGrant();
    // This comes first, so that someone who has only seen the code cannot end the app's login.
    if (!sameSecret(sha256(given.codeVerifier), code.codeChallenge)) throw invalidGrant();
    if (code.appLoginId !== null) return { account: withoutLogin(account, code.appLoginId) };
    const isSignedIn = account.logins.some(({ id }) => id === code.browserLoginId);
    if (code.expiresAt <= now || !isSignedIn) throw invalidGrant();

    const first = {
      accessToken: format.newToken(format.ACCESS_PREFIX),
      refreshToken: format.newRefreshToken(),
    };
    const login: Login = {
      id: newId(),
      device: appOf(settings, code.clientId)!.name,
      startedAt: now,
      lastSeenAt: now,
      expiresAt: null,
      clientId: code.clientId,
      scopes: code.scopes,
      familyHash: sha256(format.familyOf(first.refreshToken)),
    };
    // The used code is kept for a while, so that a second use is noticed.
    const used = { ...code, appLoginId: login.id, expiresAt: now + ACCESS_MS };
    const authorizationCodes = account.authorizationCodes.map((it) => (it === code ? used : it));
    return issue(withLogin({ ...account, authorizationCodes }, login), login, first, code.scopes);
  });
  setUp.emit('signed_in', req, { strategy: 'token', userId: owner!.id });
  return tokens;
}

export async function refresh(
  services: Services,
  req: SignInRequest,
  given: { refreshToken: string; clientId: string | undefined; scopes: string[] | undefined },
): Promise<Tokens> {
  const { settings, store, refreshKeys } = services;
  const familyHash = sha256(format.familyOf(given.refreshToken));
  const isToken = format.prefixOf(given.refreshToken) === format.REFRESH_PREFIX;
  const owner = isToken ? await store.tokens.findOwner('family', familyHash) : undefined;
  const successors = refreshKeys.map((key) => format.successorsOf(given.refreshToken, key));
  return grant(services, req, owner, (account) => {
    const login = account.logins.find((it) => it.familyHash === familyHash);
    if (!login || login.expiresAt! <= Date.now() || !appOf(settings, login.clientId))
      throw invalidGrant();
    checkClient(login, given.clientId);
    if (login.refreshHash !== sha256(given.refreshToken)) {
      const tokens = justIssued(account, successors);
      // Otherwise two parties have had this token, and either may be a thief (RFC 9700, 4.14.2).
      return tokens ? { account, tokens } : { account: withoutLogin(account, login.id) };
    }
    const { scopes = login.scopes! } = given;
    if (!scopes.every((it) => login.scopes!.includes(it))) {
      throw new OAuthError('invalid_scope', 'The user has not allowed that scope.');
    }
    return issue(account, login, successors[0]!, scopes);
  });
}

/** A refresh token takes its whole login with it. An unknown token is no error (RFC 7009, 2.2). */
export async function revoke(
  { store, setUp }: Services,
  req: SignInRequest,
  { token, clientId }: { token: string; clientId: string | undefined },
): Promise<void> {
  const prefix = format.prefixOf(token);
  if (prefix === undefined || prefix === format.CODE_PREFIX) return;
  const isRefresh = prefix === format.REFRESH_PREFIX;
  if (!isRefresh && prefix !== format.ACCESS_PREFIX) {
    throw new OAuthError('unsupported_token_type', 'Remove an API key in the account instead.');
  }
  const hash = sha256(isRefresh ? format.familyOf(token) : token);
  const owner = await store.tokens.findOwner(isRefresh ? 'family' : 'accessToken', hash);
  if (!owner) return;
  const changed = await store.accounts.update(owner.id, (account) => {
    const loginId = account.accessTokens.find((it) => it.hash === hash)?.loginId;
    const login = account.logins.find((it) => it.id === loginId || it.familyHash === hash);
    if (!login) return account;
    checkClient(login, clientId);
    if (isRefresh) return withoutLogin(account, login.id);
    return { ...account, accessTokens: account.accessTokens.filter((it) => it.hash !== hash) };
  });
  if (changed && changed.after.logins.length < changed.before.logins.length) {
    setUp.emit('signed_out', req, { strategy: 'token', userId: owner.id });
  }
}

/** Asks the app about the user, and then stores what `decide` makes of the locked account. */
async function grant(
  services: Services,
  req: SignInRequest,
  owner: AccountRow | undefined,
  decide: (account: Account) => Decision,
): Promise<Tokens> {
  const { store, setUp } = services;
  if (!owner || !(await mayEnter(services, req, owner))) throw invalidGrant();
  let decision: Decision | undefined;
  await store.accounts.update(owner.id, (account) => (decision = decide(account)).account);
  if (decision?.tokens) return decision.tokens;
  if (decision) {
    const reason = "A code or a refresh token was used again, so that app's login was ended.";
    setUp.emit('failed', req, {
      strategy: 'token',
      code: 'token_invalid',
      userId: owner.id,
      reason,
    });
  }
  throw invalidGrant();
}

async function mayEnter(
  services: Services,
  req: SignInRequest,
  account: AccountRow,
): Promise<boolean> {
  const { setUp } = services;
  const user = await findUserFor(services, account);
  if (!user) return false;
  try {
    await checkMayEnter(setUp, req, { id: account.id, user, strategy: 'token' });
    return true;
  } catch (thrown) {
    if (!isFailure(thrown)) throw thrown;
    setUp.report(req, thrown, 'token');
    return false;
  }
}

/** Makes these the login's newest tokens. */
function issue(
  account: Account,
  login: Login,
  pair: Omit<Tokens, 'access'>,
  scopes: string[],
): Decision {
  const now = Date.now();
  const access = {
    hash: sha256(pair.accessToken),
    loginId: login.id,
    scopes,
    expiresAt: now + ACCESS_MS,
  };
  const renewed = {
    ...login,
    refreshHash: sha256(pair.refreshToken),
    refreshedAt: now,
    lastSeenAt: now,
    expiresAt: now + UNUSED_MS,
  };
  const others = account.accessTokens.filter(({ loginId }) => loginId !== login.id);
  const own = account.accessTokens.filter(({ loginId }) => loginId === login.id);
  return {
    account: {
      ...account,
      logins: account.logins.map((it) => (it === login ? renewed : it)),
      accessTokens: [...others, ...own.slice(1 - MAX_ACCESS_TOKENS), access],
    },
    tokens: { ...pair, access },
  };
}

/**
 * What a refresh token gave, if that was only a moment ago. The access token's row tells when it
 * was, even if the successor has been replaced in its turn.
 */
function justIssued(account: Account, successors: Omit<Tokens, 'access'>[]): Tokens | undefined {
  for (const pair of successors) {
    const hash = sha256(pair.accessToken);
    const access = account.accessTokens.find((it) => it.hash === hash);
    if (access && Date.now() - (access.expiresAt - ACCESS_MS) <= GRACE_MS)
      return { ...pair, access };
  }
  return undefined;
}

/** A public client need not name itself here. One that does must be the token's own. */
function checkClient(login: Login, clientId: string | undefined): void {
  if (clientId !== undefined && clientId !== login.clientId) throw invalidGrant();
}

function invalidGrant(): OAuthError {
  return new OAuthError('invalid_grant', 'The code or token is wrong, has expired or was revoked.');
}
