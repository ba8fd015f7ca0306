// Reads a route's options for a provider, and warns of other packages' options that have no effect.
import { absoluteURL, checkOptions } from '../../lib/core/options.js';
import { isURL } from '../../lib/core/urls.js';
import { compact, isFields, textOf } from '../../lib/core/values.js';
import type { Warn } from '../../lib/core/warnings.js';
import { isAuthorizeRoute, type RouteOptions } from '../../lib/http/route-options.js';

/** What Passport, Nest and this library read from a route's options. */
const KNOWN = new Set(
  (
    'scope params prompt loginHint authMaxAge acr callbackURL returnTo state maxAge secondFactor ' +
    'session assignProperty successRedirect successReturnToOrRedirect successMessage successFlash ' +
    'failureRedirect failureMessage failureFlash failWithError authInfo keepSessionInfo ' +
    'pauseStream userProperty passReqToCallback property defaultStrategy badRequestMessage'
  ).split(' '),
);

const RESTRICTION = 'To keep other domains out, give the strategy the option "hostedDomains".';
const BUILT_IN = 'The library sets it by itself, so remove it.';
const RECENT =
  'Call it "authMaxAge" to have it checked. To only send it, write params: { max_age: … }.';
const STRONG = 'Call it "acr".';
const CURES: Record<string, string | undefined> = {
  hd: RESTRICTION,
  hostedDomain: RESTRICTION,
  nonce: BUILT_IN,
  pkce: BUILT_IN,
  login_hint: 'Call it "loginHint".',
  maxAge: RECENT,
  max_age: RECENT,
  acrValues: STRONG,
  acr_values: STRONG,
};

/**
 * Returns a route's authorization parameters. `named` maps a provider's own route options, such as
 * `accessType`, to the names of their parameters.
 */
export function paramsOf(
  options: RouteOptions,
  named: Readonly<Record<string, string>>,
  warn: Warn,
): RouteOptions['params'] {
  const params: RouteOptions['params'] = {};
  for (const [name, value] of Object.entries(compact(options)) as [string, unknown][]) {
    if (Object.hasOwn(named, name)) {
      // Apps take some of these from the query, so a visitor's junk is dropped.
      if (value === true || textOf(value)) params[named[name]!] = value as string | true;
    } else if (!KNOWN.has(name) || (name === 'maxAge' && !isAuthorizeRoute(options))) {
      const param = name.replace(/(?<=[a-z])[A-Z]+/g, (part) => `_${part.toLowerCase()}`);
      const cure = CURES[name] ?? `To send it to the provider, write params: { ${param}: … }.`;
      warn(`The route option "${name}" has no effect. ${cure}`);
    }
  }
  // Anything but an object is passed on, to be refused with its name.
  return options.params === undefined || isFields(options.params)
    ? { ...params, ...options.params }
    : options.params;
}

/** The route's own callback URL, if it is absolute. */
export function callbackURLOf({ callbackURL }: RouteOptions, warn: Warn): string | undefined {
  if (!callbackURL) return undefined;
  if (isURL(callbackURL)) {
    return checkOptions('The route', { callbackURL }, { callbackURL: absoluteURL }).callbackURL;
  }
  warn(
    'The route option "callbackURL" is relative, so it has no effect. Make it absolute, since ' +
      'the host name in a request cannot be trusted to complete it.',
  );
  return undefined;
}
