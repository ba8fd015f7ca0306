/** `gitlab`, or `gitlab@git.example.com:8443/tools` for a server of one's own. */
export declare function keyPrefixFor(provider: string, selfHosted: string | undefined): string;
export declare function pseudonymousId(plainKey: string, secret: string | Uint8Array): string;
/**
 * Converts a stored key to the one that the option `pseudonymSecret` gives. Pass the key's `prefix`
 * if a colon makes it unclear where the ID starts. For example, in `oidc@id.example:123:abc` the ID
 * `123:abc` looks like a port, so pass `'oidc@id.example'`. The same goes for a `keyPrefix` or a
 * path with a colon in it.
 */
export declare function pseudonymOf(plainKey: string, secret: string | Uint8Array, prefix?: string): string;
