// One route may both start and finish a sign-in, so the request has to show which is meant.
import { misconfigured } from '../../lib/core/errors.js';
import { fieldsOf, type Fields } from '../../lib/core/values.js';
import { addressOf, hasUnreadBody, queryOf, type SignInRequest } from '../../lib/hosts/index.js';
import type { BaseClient } from '../../lib/oauth/client.js';
import { RELAY_PARAM, relayed } from './posted-callback.js';

/** The provider's answer, good or bad, or undefined if the request starts a sign-in. */
export function callbackIn(
  req: SignInRequest,
  client: BaseClient,
  callbackURL: string,
): Fields | undefined {
  const isAtCallback = addressOf(req).split('?')[0] === new URL(callbackURL).pathname;
  const hasState = (params: Fields): boolean => client.stateIn(params) !== undefined;

  const form = fieldsOf(req.method === 'POST' && req.body);
  if (client.isAnswer(form) && (isAtCallback || hasState(form))) return form;

  const query = queryOf(req);
  if (RELAY_PARAM in query) return relayed(query[RELAY_PARAM], client);
  // The start route may have the app's own `state` in its query, so that alone is no callback.
  const isAnswer = client.isAnswer(query) || (isAtCallback && hasState(query));
  if (isAnswer && !client.restartsOn(query)) return query;

  if (isAtCallback && hasUnreadForm(req)) {
    throw misconfigured(
      'The provider posted a form that nothing parsed. Put express.urlencoded(), or your ' +
        "framework's form parser, before the callback route.",
    );
  }
  return undefined;
}

function hasUnreadForm(req: SignInRequest): boolean {
  const isForm = req.method === 'POST' && req.headers['content-type']?.includes('urlencoded');
  return Boolean(isForm) && hasUnreadBody(req);
}
