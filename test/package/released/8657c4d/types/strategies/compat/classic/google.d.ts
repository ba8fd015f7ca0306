import { type ClassicOptions } from './options.js';
import { ClassicStrategy } from './strategy.js';
import type { Profile } from './verify.js';
/** The options of passport-google-oauth20. */
export interface GoogleOptions extends ClassicOptions {
    clientSecret: string;
    /** A userinfo endpoint. */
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
    /** Google's parameters, from a route's options. A subclass may override it. */
    authorizationParams(options: object): object;
}
