import type { Server } from 'node:http';
/** The options of `buildMockSSO`. */
export interface MockSSOOptions {
    /** The issuer that its tokens name. Default: `https://accounts.google.com`. */
    iss?: string;
}
/**
 * Replaces `authentication-backend/mock`. It returns a server that is not yet listening, and that
 * imitates Google's ID-token flow for any client ID. `GET /auth` shows a form, `POST /auth`
 * redirects to `<redirect_uri>#id_token=…&state=…`, and `GET /certs` has the public key. Tokens
 * last an hour. It redirects only to loopback addresses, and throws when `NODE_ENV` is
 * `production`.
 */
export declare function buildMockSSO(options?: MockSSOOptions): Server;
