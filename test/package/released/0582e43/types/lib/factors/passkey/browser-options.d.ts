import type { Passkey } from './passkey.js';
import type { Site } from './site.js';
interface Descriptor {
    type: 'public-key';
    id: string;
    transports: string[];
}
type Demand = 'required' | 'preferred' | 'discouraged';
/** For the browser's `PublicKeyCredential.parseCreationOptionsFromJSON`. */
export interface PasskeyCreationJSON {
    challenge: string;
    timeout: number;
    rp: {
        id: string;
        name: string;
    };
    user: {
        id: string;
        name: string;
        displayName: string;
    };
    pubKeyCredParams: {
        type: 'public-key';
        alg: number;
    }[];
    excludeCredentials: Descriptor[];
    authenticatorSelection: {
        residentKey: Demand;
        requireResidentKey?: boolean;
        userVerification: Demand;
    };
    attestation: 'none';
}
/** For the browser's `PublicKeyCredential.parseRequestOptionsFromJSON`. */
export interface PasskeyRequestJSON {
    challenge: string;
    timeout: number;
    rpId: string;
    allowCredentials: Descriptor[];
    userVerification: Demand;
}
/** Whoever holds the device can read the user handle, so it is random and reveals nothing. */
export declare function newUserHandle(): string;
export declare function creationJSON({ rpID, rpName }: Site, challenge: string, user: PasskeyCreationJSON['user'], existing: Passkey[]): PasskeyCreationJSON;
/** Give `allowed` only for a second factor. Any earlier, the list would show who has an account. */
export declare function requestJSON({ rpID }: Site, challenge: string, allowed: Passkey[] | undefined): PasskeyRequestJSON;
export {};
