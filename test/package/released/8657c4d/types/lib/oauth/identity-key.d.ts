/** `gitlab`, or `gitlab@git.example.com:8443/tools` for a server of one's own. */
export declare function keyPrefixFor(provider: string, selfHosted: string | undefined): string;
export declare function pseudonymousId(plainKey: string, secret: string | Uint8Array): string;
/**
 * The key that `pseudonymSecret` gives for a stored plain key. Give `prefix` where the key alone
 * does not show its end: a `keyPrefix` or path with a colon, or an ID like `123:abc`.
 */
export declare function pseudonymOf(plainKey: string, secret: string | Uint8Array, prefix?: string): string;
