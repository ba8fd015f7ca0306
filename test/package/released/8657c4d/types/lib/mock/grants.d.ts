import type { Client } from './clients.js';
import { type MockUser } from './users.js';
/** An authorization request that has passed its checks. */
export interface Authorization {
    client: Client;
    redirectURI: string;
    scopes: string[];
    challenge?: {
        method: string;
        value: string;
    };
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
export declare class Grants {
    private readonly prefixes;
    private readonly consents;
    private readonly codes;
    private readonly accessTokens;
    private readonly refreshTokens;
    constructor(prefixes: {
        code?: string;
        access?: string;
        refresh?: string;
    });
    grant(request: Authorization, user: MockUser, withEarlierScopes?: boolean): Grant;
    issueCode(grant: Grant): string;
    /** Spends the form's code, also when a later check fails. */
    redeemCode(client: Client, form: URLSearchParams): Grant;
    issueTokens(grant: Grant, seconds: number, withRefreshToken: boolean): Tokens;
    byAccessToken(token: string | null | undefined): Tokens | undefined;
    byRefreshToken(token: string | null): Tokens | undefined;
    byEitherToken(token: string | null): Tokens | undefined;
    private mint;
}
export {};
