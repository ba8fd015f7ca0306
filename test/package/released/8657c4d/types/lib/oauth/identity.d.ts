import { type Fields } from '../values.js';
import type { Account } from './provider.js';
import type { IdentityOptions } from './settings.js';
/** What a provider says about a person. Whatever it does not say is left out. */
export interface Profile {
    displayName?: string;
    username?: string;
    givenName?: string;
    familyName?: string;
    email?: string;
    /** True only on the provider's word. */
    emailVerified: boolean;
    /** A picture's URL. */
    avatar?: string;
    /** The provider's own record. */
    raw: Fields;
}
/** What lets the app call the provider as the user. */
export interface Tokens {
    accessToken: string;
    refreshToken?: string;
    idToken?: string;
    /** When the access token expires. */
    expiresAt?: Date;
    /** The scopes granted, if the provider lists them. */
    scope?: string[];
    /** OAuth 1.0a only. */
    tokenSecret?: string;
}
/** Who signed in, as a client without Passport gives it. */
export interface ClientIdentity {
    /** The strategy's or client's name. */
    provider: string;
    /** The provider's stable ID, or its pseudonym. */
    id: string;
    /** What to store: `<prefix>:<id>`. */
    key: string;
    /** With `profile: true`. */
    profile?: Profile;
    /** With `tokens: true`. */
    tokens?: Tokens;
}
/** What a client's identities have as `provider`, and at the start of `key`. */
export interface Names {
    name: string;
    keyPrefix: string;
}
/** The account, less everything that the app did not ask for. */
export declare function identityOf(account: Account, { name, keyPrefix }: Names, options: Pick<IdentityOptions, 'profile' | 'pseudonymSecret'>): ClientIdentity;
/** JSON.parse rounds a large number, which would make two people one. */
export declare function idIn(account: Account): string;
export declare function profileOf({ profile }: Account): Profile;
