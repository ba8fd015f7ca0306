/** A key for the user to add to their authenticator app. Show it to that user alone. */
export interface TotpKey {
    /** The key as base32 text, for typing in. */
    key: string;
    /** The `otpauth://` URI, which opens an authenticator app on the same device. */
    uri: string;
    /** The URI as a QR code: an `<svg>` element that holds no text, and fills its container. */
    qr: string;
}
export declare function makeKey(): Buffer;
export declare function importedKey(base32: unknown): Buffer;
export declare function issuerOption(value: unknown): string;
export declare function presentKey(bytes: Uint8Array, issuer: string, account: string): TotpKey;
