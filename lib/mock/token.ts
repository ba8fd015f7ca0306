import type { Awaitable } from '../core/values.js';
import { authenticate, basicCredentials } from './clients.js';
import type { Dialect } from './dialect.js';
import { formOf, type Call, type Reply } from './http.js';
import { demand, demandSingleValues } from './refusal.js';

/** The token endpoint: gives tokens for a code or a refresh token. */
export function exchange({ clients, grants, token: rules }: Dialect, call: Call): Awaitable<Reply> {
  const form = formOf(call);
  demand(form.size > 0, 'bad_request', 'The body must be application/x-www-form-urlencoded.');
  demandSingleValues(form);
  const client = authenticate(
    clients,
    form,
    rules.acceptsBasic ? basicCredentials(call) : undefined,
  );

  const type = form.get('grant_type');
  if (type === 'refresh_token') {
    const old = grants.byRefreshToken(form.get('refresh_token'));
    demand(
      old?.grant.client === client,
      'bad_refresh_token',
      'The refresh token is wrong or revoked.',
    );
    if (rules.rotates) old.revoked = true;
    return rules.reply(rules.issue(old.grant, true), call);
  }

  demand(type || rules.terse, 'bad_request', 'grant_type is missing.');
  demand(!type || type === 'authorization_code', 'bad_grant_type', 'No such grant_type.');
  demand(form.get('redirect_uri') || rules.terse, 'bad_request', 'redirect_uri is missing.');
  return rules.reply(rules.issue(grants.redeemCode(client, form), false), call);
}
