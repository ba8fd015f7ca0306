import { clientNamed } from './clients.js';
import { wordsOf, type AuthorizationRules, type Dialect } from './dialect.js';
import type { Authorization } from './grants.js';
import { formOf, redirect, type Call, type Params, type Reply } from './http.js';
import { signInPage } from './pages.js';
import { demand, demandSingleValues } from './refusal.js';
import { isLoopbackCallback } from './safety.js';
import { MAX_NAME_LENGTH, type Users } from './users.js';

/** The authorization endpoint. It shows the sign-in page, and handles that page's form. */
export async function authorize(dialect: Dialect, users: Users, call: Call): Promise<Reply> {
  const { authorization: rules, grants } = dialect;
  const { query } = call;
  const request = checkRequest(dialect, query);
  const form = formOf(call);
  if (form.has('cancel')) return deny(dialect, call);

  const name = (call.method === 'POST' ? form.get('username') : query.get(rules.hint))?.trim();
  if (!name) {
    // The mock keeps no login of its own, so without a hint nobody is signed in.
    if (rules.prompts && query.get('prompt') === 'none') {
      return sendBack(dialect, call, { error: 'login_required' });
    }
    return signInPage(dialect.title, users.configured, wordsOf(query.get('scope')));
  }
  const tooLong = `A name has at most ${MAX_NAME_LENGTH} characters.`;
  demand(name.length <= MAX_NAME_LENGTH, 'bad_request', tooLong);

  // Generate the slow RSA key now, so that the app's token request does not time out waiting.
  if (request.scopes.includes('openid')) await dialect.signer?.keyPair();
  const grant = grants.grant(request, users.named(name), rules.addsEarlierScopes?.(query));
  const params = (await rules.callback?.(grant)) ?? { code: grants.issueCode(grant) };
  return sendBack(dialect, call, params);
}

export function deny(dialect: Dialect, call: Call): Reply {
  return sendBack(dialect, call, { error: 'access_denied', ...dialect.authorization.errorDetails });
}

/** Redirects to the request's callback, which is checked here so that no caller can forget to. */
export function sendBack(dialect: Dialect, call: Call, params: Params): Reply {
  const { query } = call;
  const { redirectURI } = checkRequest(dialect, query);
  const { iss, responseTypes } = dialect.authorization;
  const part = responseTypes && query.get('response_type') === 'id_token' ? 'hash' : 'search';
  return redirect(call, redirectURI, part, { ...params, state: query.get('state'), iss });
}

function checkRequest(dialect: Dialect, query: URLSearchParams): Authorization {
  const { clients, authorization: rules } = dialect;
  demandSingleValues(query);
  const client = clientNamed(clients, query.get('client_id'));
  const redirectURI = query.get('redirect_uri') ?? '';
  demand(
    isLoopbackCallback(redirectURI),
    'bad_request',
    'redirect_uri must be an HTTP(S) URL on localhost, 127.0.0.1 or [::1], with no fragment.',
  );
  checkResponseType(rules, query);
  checkPrompt(rules, query);
  const scopes = rules.scopesOf(query.get('scope') ?? '');
  return { client, redirectURI, scopes, challenge: challengeOf(rules, query), query };
}

function checkResponseType({ responseTypes }: AuthorizationRules, query: URLSearchParams): void {
  if (!responseTypes) return;
  const type = query.get('response_type') ?? '';
  const choices = responseTypes.join(' or ');
  demand(responseTypes.includes(type), 'bad_response_type', `response_type must be ${choices}.`);
  demand(type !== 'id_token' || query.get('nonce'), 'bad_request', 'id_token needs a nonce.');
}

function checkPrompt({ prompts }: AuthorizationRules, query: URLSearchParams): void {
  if (!prompts) return;
  const asked = wordsOf(query.get('prompt'));
  const areKnown = asked.every((prompt) => prompts.includes(prompt));
  demand(areKnown, 'bad_request', `prompt must be one of:  ${prompts.join(', ')}.`);
  demand(
    asked.length < 2 || !asked.includes('none'),
    'bad_request',
    'prompt=none cannot be combined with another prompt.',
  );
}

function challengeOf(
  rules: AuthorizationRules,
  query: URLSearchParams,
): Authorization['challenge'] {
  if (!query.has('code_challenge') && !query.has('code_challenge_method')) return undefined;
  const value = query.get('code_challenge') ?? '';
  const method = query.get('code_challenge_method') ?? rules.defaultChallengeMethod ?? '';
  demand(
    rules.challengeMethods.includes(method),
    'bad_request',
    `code_challenge_method must be ${rules.challengeMethods.join(' or ')}.`,
  );
  const form = method === 'S256' ? /^[\w-]{43}$/ : /^[\w.~-]{43,128}$/;
  demand(form.test(value), 'bad_request', 'code_challenge is missing or malformed.');
  return { method, value };
}
