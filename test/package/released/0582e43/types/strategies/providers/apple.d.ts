import type { KeyObject } from 'node:crypto';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import { type OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/**
 * The options of `AppleStrategy`. `clientID` is the Services ID. There is no `clientSecret`,
 * because one is signed for each request.
 */
export interface AppleOptions extends Omit<OAuth2Options, 'clientSecret' | 'clientAuth'> {
    /** The developer account's Team ID. */
    teamID: string;
    /** The ID of the key in `privateKey`. */
    keyID: string;
    /** The contents of the `.p8` file. Its line ends may be written as `\n`. */
    privateKey: string | Uint8Array | KeyObject;
}
type Own = Pick<AppleOptions, 'teamID' | 'keyID' | 'privateKey'>;
/** The provider definition for Apple. */
export declare const apple: OAuth2Provider<Own>;
/**
 * Signs in with Apple, under the name `apple`. It asks for no scope, or for `name email` with
 * `profile: true`. Apple then posts its answer, and the strategy redirects that to a GET with the
 * form encrypted. The user's name comes only at their first consent, or after they remove your app
 * from their account. It is not signed, so treat it as their own input. The address may be a relay
 * address, and work or school accounts may have none. It uses a nonce but no PKCE. The client can
 * refresh and revoke tokens, but cannot fetch a profile.
 */
export declare class AppleStrategy extends ProviderStrategy {
    constructor(options: AppleOptions, verify: Verify<Identity>);
}
export {};
