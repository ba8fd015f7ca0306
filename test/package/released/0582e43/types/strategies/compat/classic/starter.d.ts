import { type SignInRequest } from '../../../lib/hosts/index.js';
/** Who started a sign-in. */
export interface Starter {
    /** A hash of the session's login. A session with no login has one too. */
    startedBy?: string | undefined;
    /** A hash of the user's ID, if they came with the app's own token and have no login. */
    startedAs?: string | undefined;
}
export declare function starterOf(req: SignInRequest): Starter;
/**
 * An app may read its token on only one of the two routes, so IDs are compared only if both exist.
 */
export declare function isStarter({ startedBy, startedAs }: Starter, req: SignInRequest): boolean;
