// What Microsoft Entra ID needs, whether it is reached as Microsoft or as any OpenID provider.
import type { Reply } from '../../lib/oauth/messages.js';
import { fieldsOf, textOf } from '../../lib/values.js';

/** Entra refuses a refresh for the app's own API unless it names the scopes again. */
export function entraRefreshScopes(scopes: readonly string[]): readonly string[] {
  return scopes.some((scope) => scope.startsWith('api://')) ? [...scopes, 'offline_access'] : [];
}

/** That refusal looks like a dead token, which the app would throw away. */
export function entraErrorOf({ body }: Reply): string | undefined {
  const description = textOf(fieldsOf(body).error_description);
  return description?.startsWith('AADSTS90009:') ? 'invalid_scope' : undefined;
}
