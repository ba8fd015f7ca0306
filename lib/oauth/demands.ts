// The options `authMaxAge` and `acr`, which demand a recent or a strong sign-in. The visitor can
// remove them from the URL, and a provider may ignore them, so the ID token is checked.
import { misconfigured, SignInError } from '../core/errors.js';
import { checkOptions, integer, must, optional } from '../core/options.js';
import { compact, type Fields } from '../core/values.js';
import type { Attempt, StartOptions } from './api.js';
import { CLOCK_SKEW_S, FUTURE_ISSUE_S } from './id-token.js';

/** The demands as an app writes them. */
export type DemandOptions = Pick<StartOptions, 'authMaxAge' | 'acr'>;

/** The demands as they are stored during a sign-in. */
export type Demands = Pick<Attempt, 'authMaxAge' | 'acr' | 'maxAgeParam'>;

export const demandChecks = {
  authMaxAge: optional(integer(0, 2 ** 31 - 1)),
  acr: optional(acrList),
};

export function demandsIn(owner: string, { authMaxAge, acr }: DemandOptions): Demands {
  return checkOptions<Omit<Demands, 'maxAgeParam'>>(owner, { authMaxAge, acr }, demandChecks);
}

/** The name of a demand that the options make, if they make any. */
export function demandNamedIn({ authMaxAge, acr }: DemandOptions): string | undefined {
  return Object.keys(compact({ authMaxAge, acr }))[0];
}

export function paramsFor({ authMaxAge, acr }: Demands): Record<string, string | undefined> {
  return compact({ max_age: authMaxAge?.toString(), acr_values: acr?.join(' ') });
}

export function maxAgeIn({ max_age: maxAge = '' }: Record<string, string>): number | undefined {
  return /^\d{1,10}$/.test(maxAge) ? Number(maxAge) : undefined;
}

export function checkCanBeMet(demands: Demands, hasIdToken: boolean): void {
  const name = demandNamedIn(demands);
  if (name === undefined || hasIdToken) return;
  throw misconfigured(
    `The option "${name}" is checked against an ID token, and this sign-in has none. It needs ` +
      'an OpenID Connect provider, and the scope "openid".',
  );
}

/** `started` is in epoch milliseconds. The age of the user's sign-in is measured at that moment. */
export function checkMet(demands: Demands, claims: Fields | undefined, started: number): void {
  checkCanBeMet(demands, claims !== undefined);
  const { auth_time: time, acr } = claims ?? {};
  // A plain `max_age` parameter is only a request, which some providers answer with no time.
  const maxAge = demands.authMaxAge ?? (time === undefined ? undefined : demands.maxAgeParam);
  if (maxAge !== undefined) {
    if (typeof time !== 'number' || time > Date.now() / 1000 + FUTURE_ISSUE_S) {
      throw unmet('did not say when you last signed in');
    }
    if (time < started / 1000 - maxAge - CLOCK_SKEW_S)
      throw unmet('reports a sign-in that is too old');
  }
  if (demands.acr && !demands.acr.includes(acr as string)) {
    throw unmet('did not confirm the kind of sign-in that is needed here');
  }
}

function acrList(value: unknown): string[] {
  const entries: unknown[] = Array.isArray(value) ? Array.from(value) : [value];
  must(
    entries.length > 0 && entries.every((entry) => typeof entry === 'string' && entry.trim()),
    'must be a string or a list of strings, and not be empty',
  );
  return (entries as string[]).flatMap((entry) => entry.trim().split(/\s+/));
}

function unmet(fault: string): SignInError {
  return new SignInError(
    'reauthentication_required',
    `The provider ${fault}. Please sign in again.`,
  );
}
