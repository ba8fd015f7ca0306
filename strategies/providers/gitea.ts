// What Gitea needs when it is reached as an OpenID provider.
import { fieldsOf } from '../../lib/core/values.js';
import type { Reply } from '../../lib/oauth/messages.js';

const DEAD_GRANT = new Set<unknown>([
  'client is not authorized',
  'failed PKCE code challenge',
  'token was already used',
  'unable to parse refresh token',
]);

/**
 * Gitea answers `unauthorized_client` both to a wrong secret and to a dead code or refresh token.
 * Only the description tells them apart.
 */
export function giteaErrorOf({ body }: Reply): string | undefined {
  const { error, error_description: description } = fieldsOf(body);
  return error === 'unauthorized_client' && DEAD_GRANT.has(description)
    ? 'invalid_grant'
    : undefined;
}
