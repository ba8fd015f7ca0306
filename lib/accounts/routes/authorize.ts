// `/authorize`, where a user lets an app in. The app's request stays in the query from the first GET
// to the posted decision, and is checked each time, so nothing is stored until the user allows it.
import { parse, stringify } from 'node:querystring';
import { isFailure } from '../../core/errors.js';
import { detailsOf } from '../../core/refusals.js';
import type { Fields } from '../../core/values.js';
import { addressOf } from '../../hosts/index.js';
import { withParams } from '../../http/pages.js';
import { localPath } from '../../session/return-path.js';
import { appOf, hasRedirectURI, OAuthError, optionalParam, requiredParam } from '../flows/apps.js';
import { changeAccount } from '../flows/change.js';
import { askedScopes } from '../flows/scopes.js';
import type { App } from '../flows/settings.js';
import { newCode, type Consent } from '../gate/app-logins.js';
import { recentOwner } from '../http/owner.js';
import type { Visit } from '../http/visit.js';
import type { AccountRow } from '../store/index.js';
import { refusal } from '../texts/refuse.js';

/** An app's request, once it has been checked. */
interface Authorization {
  app: App;
  consent: Consent;
  /** Where the form posts to, and where the user comes back to after signing in. */
  path: string;
  /** The way back to the app, with this answer. */
  backWith: (fields: Fields) => Onward;
}

/** What the consent page shows. */
export interface Question extends Pick<Authorization, 'app' | 'path'> {
  scopes: string[];
  account: AccountRow;
}

/** Where the browser goes: back to the app, or to sign in. */
interface Onward {
  goTo: string;
}

/** It asks every time, since any program can claim to be the app (RFC 8252, 8.6). */
export function askForConsent(visit: Visit): Promise<Question | Onward> {
  return withAuthorization(visit, async ({ app, consent, path }) => {
    const { account } = await recentOwner(visit);
    return { app, scopes: consent.scopes, account, path };
  });
}

export function takeDecision(visit: Visit): Promise<Onward> {
  const { services, caller, body } = visit;
  return withAuthorization(visit, async ({ consent, backWith }) => {
    if (body.decision !== 'allow') throw new OAuthError('access_denied', 'The user has declined.');
    const owner = await recentOwner(visit);
    const { code, change } = newCode(consent, owner.author.loginId);
    await changeAccount(services, caller, owner, change);
    return backWith({ code });
  });
}

/** A fault in the request goes back to the app, but only once its address is known to be right. */
async function withAuthorization<Outcome>(
  visit: Visit,
  handle: (authorization: Authorization) => Promise<Outcome>,
): Promise<Outcome | Onward> {
  const { settings, urls } = visit.services;
  // The app's own query parser may be off, or may hide that a parameter came twice.
  const query = parse(addressOf(visit.req).replace(/^[^?]*\??/, ''));
  const { client_id: clientId, redirect_uri: redirectURI } = query;
  const app = appOf(settings, clientId);
  if (!app || typeof redirectURI !== 'string' || !hasRedirectURI(app, redirectURI)) {
    const field = app ? 'redirect_uri' : 'client_id';
    throw refusal('invalid_field', 'failureUnknownApp', { field });
  }
  const state = typeof query.state === 'string' && query.state !== '' ? query.state : undefined;
  const backWith = (fields: Fields): Onward => ({
    goTo: withParams(redirectURI, { ...fields, state, iss: settings.baseURL }),
  });
  const path = localPath(`${urls.basePath}/authorize?${stringify(query)}`);
  try {
    if (!path) throw new OAuthError('invalid_request', 'The request has over 2,000 characters.');
    const consent = { clientId: clientId as string, redirectURI, ...checkedRequest(visit, query) };
    return await handle({ app, consent, path, backWith });
  } catch (thrown) {
    if (thrown instanceof OAuthError) return backWith(thrown.fields);
    return { goTo: signInPageFor(visit, thrown, path) };
  }
}

function checkedRequest(
  { services }: Visit,
  query: Fields,
): Pick<Consent, 'codeChallenge' | 'scopes'> {
  optionalParam(query, 'state');
  if (requiredParam(query, 'response_type') !== 'code') {
    throw new OAuthError('unsupported_response_type', 'The response_type must be code.');
  }
  const codeChallenge = requiredParam(query, 'code_challenge');
  if (query.code_challenge_method !== 'S256' || !/^[\w-]{43}$/.test(codeChallenge)) {
    throw new OAuthError('invalid_request', 'PKCE with the method S256 is required.');
  }
  const scopes = askedScopes(services.settings, optionalParam(query, 'scope'));
  if (!scopes) throw new OAuthError('invalid_scope', 'Ask for one or more of scopes_supported.');
  return { codeChallenge, scopes };
}

/** Where a user goes whose login is missing, old or weak. It throws anything else again. */
function signInPageFor({ services }: Visit, thrown: unknown, returnTo: string | undefined): string {
  const { urls, setUp } = services;
  const code = isFailure(thrown) ? thrown.code : undefined;
  if (code === 'not_signed_in') return withParams(urls.signIn, { returnTo });
  if (code !== 'reauthentication_required') throw thrown;
  const stepUpURL = detailsOf(thrown).lacksSecondFactor ? setUp.site.stepUpURL : undefined;
  if (stepUpURL) return withParams(stepUpURL, { returnTo });
  return withParams(urls.signIn, { failure: code, returnTo });
}
