import type { KeyObject } from 'node:crypto';
import type { OAuth2Provider } from '../lib/oauth/provider.js';
import { type OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `AppleStrategy`. `clientID` is the Services ID. */
export interface AppleOptions extends Omit<OAuth2Options, 'clientSecret' | 'clientAuth'> {
    /** The developer account's Team ID. */
    teamID: string;
    /** The ID of the key in `privateKey`. */
    keyID: string;
    /** The contents of the `.p8` file. Its line ends may be written as `\n`. */
    privateKey: string | Uint8Array | KeyObject;
}
type Own = Pick<AppleOptions, 'teamID' | 'keyID' | 'privateKey'>;
/** Apple's description. */
export declare const apple: OAuth2Provider<Own>;
/** Signs in with Apple. */
export declare class AppleStrategy extends ProviderStrategy {
    constructor(options: AppleOptions, verify: Verify<Identity>);
}
export {};
