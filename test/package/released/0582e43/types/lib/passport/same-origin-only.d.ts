import { type SignInRequest } from '../hosts/index.js';
/** The options of `sameOriginOnly`. */
export interface SameOriginOptions {
    /** Other origins whose pages may post, such as `https://app.example`. Default: none. */
    trustedOrigins?: readonly string[] | undefined;
    /** Passes a refusal to your error handler, instead of answering it. Default: false. */
    failWithError?: boolean | undefined;
}
/**
 * Makes middleware that answers a post from another site's page with 403 and the code `cross_site`.
 * It suits Express and Koa, and Fastify as an `onRequest` hook.
 *
 * GET, HEAD and OPTIONS pass, unless they open a WebSocket or have a body. So does an `Origin` in
 * `trustedOrigins`. Otherwise `Sec-Fetch-Site` must be `same-origin` or `none`, so a sibling
 * subdomain is refused. If that header is absent, `Origin` must name the request's own host, or be
 * absent too, as with curl or a mobile app.
 */
export declare function sameOriginOnly(options?: SameOriginOptions): (req: Pick<SignInRequest, 'headers'>, ...rest: unknown[]) => void;
