import type { Warn } from '../warnings.js';
/** Where the credentials are in a body. */
export interface CredentialFields {
    /** The body field, or a path such as `user[email]`. Default: `username`. */
    usernameField?: string | undefined;
    /** The body field, or a path such as `user[password]`. Default: `password`. */
    passwordField?: string | undefined;
}
export interface Credentials {
    username: string;
    password: string;
}
/**
 * Reads the body with passport-local. Throws `missing_credentials` unless both values are usable.
 */
export declare function credentialsIn(body: unknown, { usernameField, passwordField }: CredentialFields, badRequestMessage: string | undefined, warn: Warn): Credentials;
