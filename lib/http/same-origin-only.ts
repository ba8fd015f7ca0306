import { misconfigured } from '../core/errors.js';
import { checkOptions, flag, optional } from '../core/options.js';
import type { Refused } from '../core/refusals.js';
import { fieldsOf } from '../core/values.js';
import { oneTimeWarnings } from '../core/warnings.js';
import { goOn, offerResponse, send, type SignInRequest } from '../hosts/index.js';
import { checkSameOrigin, originList } from './cross-site.js';
import { answerInPlace } from './failure-answer.js';
import { recordFailure } from './failures.js';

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
export function sameOriginOnly(
  options: SameOriginOptions = {},
  // With a wider type than `headers`, Express would type the body as `unknown` in later handlers.
): (req: Pick<SignInRequest, 'headers'>, ...rest: unknown[]) => void {
  if (fieldsOf(options).headers) {
    throw misconfigured('sameOriginOnly makes middleware, so call it: app.use(sameOriginOnly()).');
  }
  const { trustedOrigins = [], failWithError } = checkOptions<SameOriginOptions>(
    'sameOriginOnly',
    options,
    { trustedOrigins: optional(originList), failWithError: optional(flag) },
  );
  const warn = oneTimeWarnings('sameOriginOnly');

  return (req, ...rest) => {
    try {
      checkSameOrigin(req, trustedOrigins, warn);
    } catch (thrown) {
      const refusal = thrown as Refused;
      const failure = recordFailure(req, { refusal });
      offerResponse(req, rest[0]);
      if (!failWithError && send(req, answerInPlace(req, failure))) return undefined;
      return goOn(req, rest, refusal);
    }
    return goOn(req, rest);
  };
}
