/** The first secret encrypts, and all of them can decrypt. */
export type Secrets = readonly (string | Uint8Array)[];
/** A key for one purpose, which tells nothing of the secret or of another purpose's key. */
export declare function derivedKey(secret: string | Uint8Array, purpose: string): Buffer;
export declare class Sealer {
    #private;
    constructor(secrets: Secrets, purpose: string);
    /** Encrypts to base64url text. To decrypt it, give the same `boundTo`, such as a user's ID. */
    seal(value: unknown, boundTo?: string): string;
    /** The sealed value, or undefined if the text is damaged or was not sealed here. */
    open(sealed: unknown, boundTo?: string): unknown;
}
