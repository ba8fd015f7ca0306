import type { SignInRequest } from './request.js';
/** Throws if the instance is too old for `feature`. */
export declare function checkPassportVersion(feature: string, instance: object): void;
/** Warns once for each Passport. */
export declare function warnOfOldPassport(req: SignInRequest): void;
