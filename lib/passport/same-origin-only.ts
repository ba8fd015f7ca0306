import { misconfigured } from '../errors.js';
import { goOn, offerResponse, send, type SignInRequest } from '../hosts/index.js';
import { checkOptions, flag, optional } from '../options.js';
import type { Refused } from '../refusals.js';
import { fieldsOf } from '../values.js';
import { oneTimeWarnings } from '../warnings.js';
import { checkSameOrigin, originList } from './cross-site.js';
import { answerInPlace } from './failure-answer.js';
import { recordFailure } from './failures.js';

/** The options of `sameOriginOnly`. */
export interface SameOriginOptions {
  /** Other origins whose pages may post, such as `https://app.example`. Default: none. */
  trustedOrigins?: readonly string[] | undefined;
  /** Passes a refusal to the app's error handler, in place of answering it. Default: false. */
  failWithError?: boolean | undefined;
}

/**
 * Middleware that answers a post from another site's page with 403 and the code `cross_site`. It
 * suits Express and Koa, and Fastify as an `onRequest` hook.
 */
export function sameOriginOnly(
  options: SameOriginOptions = {},
  // Only `headers`, or Express would take the body for `unknown` in the handlers that follow.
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
