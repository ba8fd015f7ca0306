import type { Server } from 'node:http';
/** The options of `buildMockSSO`. */
export interface MockSSOOptions {
    /** The issuer that its tokens name. Default: `https://accounts.google.com`. */
    iss?: string;
}
/** The mock of `authentication-backend`: a server for ID tokens, not yet listening. */
export declare function buildMockSSO(options?: MockSSOOptions): Server;
