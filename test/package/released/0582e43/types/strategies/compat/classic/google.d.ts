import { type ClassicOptions } from './options.js';
import { ClassicStrategy } from './strategy.js';
import type { Profile } from './verify.js';
/** The options of passport-google-oauth20. */
export interface GoogleOptions extends ClassicOptions {
    /** The application's client secret. */
    clientSecret: string;
    /**
     * Where to fetch the profile. It must be a userinfo endpoint, and not Google+. Default:
     * `https://www.googleapis.com/oauth2/v3/userinfo`.
     */
    userProfileURL?: string | undefined;
}
/** The profile of passport-google-oauth20. */
export interface GoogleProfile extends Profile {
    provider: 'google';
    emails?: {
        value: string;
        verified: boolean;
    }[];
}
/** Takes the place of passport-google-oauth20's `Strategy`. */
export declare class GoogleStrategy extends ClassicStrategy<GoogleOptions, GoogleProfile> {
    protected static readonly original: unknown;
    /** The class itself, so that `.Strategy` works as it does in the original package. */
    static readonly Strategy: typeof GoogleStrategy;
    /** Google's parameters, from a route's options. A subclass may override it. */
    authorizationParams(options: object): object;
}
