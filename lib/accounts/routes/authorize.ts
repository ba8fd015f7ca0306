// `/authorize`, where a user lets an app in. The app's request stays in the query from the first GET
// to the posted decision, and is checked each time, so nothing is stored until the user allows it.
import { parse, stringify } from 'node:querystring';
import { isFailure } from '../../core/errors.js';
import { escapeHTML } from '../../core/html.js';
import { detailsOf } from '../../core/refusals.js';
import type { Fields } from '../../core/values.js';
import { addressOf, send } from '../../hosts/index.js';
import { withParams } from '../../http/pages.js';
import { localPath } from '../../session/return-path.js';
import { appOf, hasRedirectURI, OAuthError, optionalParam, requiredParam } from '../flows/apps.js';
import { changeAccount } from '../flows/change.js';
import { askedScopes } from '../flows/scopes.js';
import type { App } from '../flows/settings.js';
import { newCode, type Consent } from '../gate/app-logins.js';
import type { Services } from '../gate/services.js';
import { redirect } from '../http/answers.js';
import { recentOwner } from '../http/owner.js';
import { get, post, type Result, type Route, type Visit } from '../http/visit.js';
import { refusal } from '../texts/refuse.js';

/** An app's request, once it has been checked. */
interface Authorization {
  app: App;
  consent: Consent;
  /** Where the form posts to, and where the user comes back to after signing in. */
  path: string;
  /** Sends the browser back to the app. */
  sendBack(fields: Fields): void;
}

export function authorizeRoutes({ settings }: Services): Route[] {
  if (!settings.apps) return [];
  return [
    get('/authorize', (visit) => withAuthorization(visit, askForConsent)),
    post('/authorize', (visit) => withAuthorization(visit, decide)),
  ];
}

/** It asks every time, since any program can claim to be the app (RFC 8252, 8.6). */
async function askForConsent(visit: Visit, { app, consent, path }: Authorization): Promise<void> {
  const { account } = await recentOwner(visit);
  const { texts } = visit.caller;
  const say = (...args: Parameters<typeof texts.get>): string => escapeHTML(texts.get(...args));
  const values = { app: app.name, user: account.email ?? account.username ?? String(account.id) };
  const scopes = consent.scopes.map(
    (it) => `<li>${escapeHTML(visit.services.settings.scopes![it]!)}</li>`,
  );
  const body = `<!doctype html><html lang="${texts.language}"><title>${say('consentTitle', values)}</title>
<h1>${say('consentTitle', values)}</h1><p>${say('consentUser', values)}</p><ul>${scopes.join('')}</ul>
<form method="post" action="${escapeHTML(path)}"><input type="hidden" name="user" value="${escapeHTML(String(account.id))}">
<button name="decision" value="allow">${say('consentAllow')}</button>
<button name="decision" value="deny">${say('consentDeny')}</button></form></html>`;
  const headers = {
    'Content-Type': 'text/html; charset=utf-8',
    'Cache-Control': 'no-store',
    'X-Frame-Options': 'DENY',
  };
  send(visit.req, { status: 200, headers, body });
}

async function decide(visit: Visit, authorization: Authorization): Promise<void> {
  const { services, caller, body } = visit;
  if (body.decision !== 'allow') throw new OAuthError('access_denied', 'The user has declined.');
  const owner = await recentOwner(visit);
  const { code, change } = newCode(authorization.consent, owner.author.loginId);
  await changeAccount(services, caller, owner, change);
  authorization.sendBack({ code });
}

async function withAuthorization(
  visit: Visit,
  handle: (visit: Visit, authorization: Authorization) => Promise<void>,
): Promise<Result> {
  const { settings, urls } = visit.services;
  // The app's own query parser may be off, or may hide that a parameter came twice.
  const query = parse(addressOf(visit.req).replace(/^[^?]*\??/, ''));
  const { client_id: clientId, redirect_uri: redirectURI } = query;
  const app = appOf(settings, clientId);
  if (!app || typeof redirectURI !== 'string' || !hasRedirectURI(app, redirectURI)) {
    throw refusal('invalid_field', 'failureUnknownApp', {
      field: app ? 'redirect_uri' : 'client_id',
    });
  }
  const state = typeof query.state === 'string' && query.state !== '' ? query.state : undefined;
  const sendBack = (fields: Fields): void =>
    redirect(visit, withParams(redirectURI, { ...fields, state, iss: settings.baseURL }));
  const path = localPath(`${urls.basePath}/authorize?${stringify(query)}`);
  try {
    if (!path)
      throw new OAuthError('invalid_request', 'The request is over 2,000 characters long.');
    const consent = { clientId: clientId as string, redirectURI, ...checkedRequest(visit, query) };
    await handle(visit, { app, consent, path, sendBack });
  } catch (thrown) {
    if (thrown instanceof OAuthError) sendBack(thrown.fields);
    else redirect(visit, signInPageFor(visit, thrown, path));
  }
  return { isAnswered: true };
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
  return withParams(stepUpURL ?? urls.signIn, { failure: code, returnTo });
}
