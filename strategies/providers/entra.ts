// What Microsoft Entra ID needs, whether it is reached as Microsoft or as any OpenID provider.
import { fieldsOf, textOf } from '../../lib/core/values.js';
import type { Reply } from '../../lib/oauth/messages.js';

const OF_OPENID = /^(openid|profile|email|offline_access)$/;

/** A refresh for an API fails, or gives no token for it, unless it names the scopes again. */
export function entraRefreshScopes(scopes: readonly string[]): readonly string[] {
  return scopes.every((scope) => OF_OPENID.test(scope)) ? [] : [...scopes, 'offline_access'];
}

/** Whether an OpenID provider is Entra or Azure AD B2C, which a company may put on its own domain. */
export function looksLikeEntra(issuer: string, scopes: readonly string[]): boolean {
  const hasTenantPath = /\/[\da-f-]{36}(\/[^/]+)?\/v2\.0\/?$/i.test(issuer);
  return hasTenantPath || scopes.some((scope) => scope.startsWith('api://'));
}

/**
 * Entra answers a refresh without scopes as if the token had expired, and the app would then throw
 * away a good token. So report it as a fault in the configuration.
 */
export function entraErrorOf({ body }: Reply): string | undefined {
  const description = textOf(fieldsOf(body).error_description);
  return description?.startsWith('AADSTS90009:') ? 'invalid_scope' : undefined;
}
