import { randomToken, sha256 } from '../core/crypto.js';
import type { Client } from './clients.js';
import { demand } from './refusal.js';
import { nowInSeconds } from './signer.js';
import { Store } from './store.js';
import { subjectOf, type MockUser } from './users.js';

const CODE_SECONDS = 600;
const MAX_REMEMBERED_SCOPES = 100;

/** An authorization request that has passed its checks. */
export interface Authorization {
  client: Client;
  redirectURI: string;
  scopes: string[];
  challenge?: { method: string; value: string };
  query: URLSearchParams;
}

/** All that one user has allowed one client, over any number of sign-ins. */
interface Consent {
  scopes: string[];
  hasRefreshToken?: boolean;
  withdrawn?: boolean;
}

/** One sign-in. */
export interface Grant extends Authorization {
  user: MockUser;
  consent: Consent;
  authTime: number;
}

/** What one reply of the token endpoint gave out. */
export interface Tokens {
  grant: Grant;
  accessToken: string;
  refreshToken?: string;
  createdAt: number;
  revoked?: boolean;
}

/** One provider's codes and tokens. */
export class Grants {
  private readonly consents = new Store<Consent>();
  private readonly codes = new Store<Grant>();
  private readonly accessTokens = new Store<Tokens>();
  private readonly refreshTokens = new Store<Tokens>();

  constructor(private readonly prefixes: { code?: string; access?: string; refresh?: string }) {}

  grant(request: Authorization, user: MockUser, withEarlierScopes = false): Grant {
    const key = `${request.client.clientID} ${subjectOf(user)}`;
    const earlier = this.consents.get(key);
    const consent = earlier && !earlier.withdrawn ? earlier : { scopes: [] };
    const allScopes = [...new Set([...consent.scopes, ...request.scopes])];
    consent.scopes = allScopes.slice(-MAX_REMEMBERED_SCOPES);
    this.consents.set(key, consent);
    const scopes = withEarlierScopes ? allScopes : request.scopes;
    return { ...request, scopes, user, consent, authTime: nowInSeconds() };
  }

  issueCode(grant: Grant): string {
    const code = this.mint('code');
    this.codes.set(code, grant, CODE_SECONDS);
    return code;
  }

  /** Uses up the form's code, even if a later check fails. */
  redeemCode(client: Client, form: URLSearchParams): Grant {
    const grant = this.codes.take(form.get('code') ?? '');
    demand(
      grant?.client === client && !grant.consent.withdrawn,
      'bad_code',
      'The code is wrong, used or expired.',
    );
    demand(
      (form.get('redirect_uri') ?? grant.redirectURI) === grant.redirectURI,
      'bad_redirect_uri',
      'redirect_uri differs from the one in the authorization request.',
    );
    checkVerifier(grant, form.get('code_verifier'));
    return grant;
  }

  issueTokens(grant: Grant, seconds: number, withRefreshToken: boolean): Tokens {
    const tokens: Tokens = { grant, accessToken: this.mint('access'), createdAt: nowInSeconds() };
    this.accessTokens.set(tokens.accessToken, tokens, seconds);
    if (withRefreshToken) {
      tokens.refreshToken = this.mint('refresh');
      this.refreshTokens.set(tokens.refreshToken, tokens);
      grant.consent.hasRefreshToken = true;
    }
    return tokens;
  }

  byAccessToken(token: string | null | undefined): Tokens | undefined {
    return ifLive(this.accessTokens.get(token ?? ''));
  }

  byRefreshToken(token: string | null): Tokens | undefined {
    return ifLive(this.refreshTokens.get(token ?? ''));
  }

  byEitherToken(token: string | null): Tokens | undefined {
    return this.byAccessToken(token) ?? this.byRefreshToken(token);
  }

  private mint(kind: 'code' | 'access' | 'refresh'): string {
    return (this.prefixes[kind] ?? '') + randomToken();
  }
}

function ifLive(tokens: Tokens | undefined): Tokens | undefined {
  return tokens?.revoked || tokens?.grant.consent.withdrawn ? undefined : tokens;
}

function checkVerifier({ challenge }: Grant, verifier: string | null): void {
  if (!challenge) {
    return demand(
      !verifier,
      'bad_verifier',
      'A code_verifier was sent, but the authorization request had no code_challenge.',
    );
  }
  demand(verifier, 'missing_verifier', 'code_verifier is missing.');
  const proof = challenge.method === 'S256' ? sha256(verifier) : verifier;
  demand(proof === challenge.value, 'bad_verifier', 'The code_verifier is wrong.');
}
