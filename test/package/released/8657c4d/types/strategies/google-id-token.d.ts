import type { Request } from 'express';
import { type IdentityOptions } from '../lib/oauth/settings.js';
import { type Identity } from '../lib/passport/identity.js';
import { type SignInRequest } from '../lib/passport/request.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { SignInStrategy, type Outcome } from '../lib/passport/strategy.js';
import { type Verify } from '../lib/passport/verify.js';
import { type Awaitable } from '../lib/values.js';
import { type GoogleOptions } from './google.js';
type Restriction = Pick<GoogleOptions, 'hostedDomains'>;
/** Accepted so that `GoogleStrategy`'s options serve here too. */
type Unused = Partial<Pick<GoogleOptions, 'clientSecret' | 'callbackURL' | 'tokens' | 'scope' | 'params'>>;
type NonceOf = (req: Request) => Awaitable<string | null | undefined>;
/** The options of `GoogleIdTokenStrategy`. */
export interface GoogleIdTokenOptions extends IdentityOptions, Restriction, Unused {
    /** The client ID that tokens are for, or several: web, Android and iOS. */
    clientID: string | readonly string[];
    /** The nonce that this request's token must carry. If it gives nothing, the token is refused. */
    nonce?: NonceOf;
}
/** Signs in with an ID token that Google's One Tap, or a mobile app, posts. */
export declare class GoogleIdTokenStrategy extends SignInStrategy {
    private readonly idTokens;
    private readonly nonceOf;
    private readonly verify;
    constructor(options: GoogleIdTokenOptions, verify: Verify<Identity>);
    protected decide(req: SignInRequest, options: RouteOptions): Promise<Outcome>;
    private nonceFor;
}
export {};
