// The app's own Passport, as opposed to an isolated one. Functions that are given only a request
// find its set-up here.
import { instanceOf, RequestSlot, type SignInRequest } from '../hosts/index.js';
import { returnPathIn } from '../session/return-path.js';
import type { SetUp } from './set-up.js';

export const BYPASSED =
  'A strategy ran on a route that was made before setUpSignIn, or on another Passport. The options ' +
  'of setUpSignIn, such as "mayEnter" and "secondFactor", may not hold there. Call setUpSignIn ' +
  'before you import your routes, and make them with the Passport that it returns. In Nest, give it ' +
  "the default export of 'passport'.";

const setUps = new RequestSlot<SetUp>();

export function noteMainSetUp(req: SignInRequest, setUp: SetUp): void {
  if (instanceOf(req) === undefined && setUps.get(req) !== setUp) setUps.set(req, setUp);
}

/** There is none unless that Passport uses `setUpSignIn`, and has seen this request. */
export function mainSetUpOf(req: SignInRequest): SetUp | undefined {
  return instanceOf(req) === undefined ? setUps.get(req) : undefined;
}

/**
 * Returns the page that the visitor wanted: `route.returnTo`, or else the body's or the query's
 * `returnTo`. It must be a path on this site or a URL on one of `returnOrigins`, of at most 2,000
 * characters. Anything else is ignored.
 */
export function returnPathOf(
  req: SignInRequest,
  route: { returnTo?: unknown } = {},
): string | undefined {
  return returnPathIn(req, route, mainSetUpOf(req)?.settings.returnOrigins);
}
