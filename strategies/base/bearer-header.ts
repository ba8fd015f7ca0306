// What the strategies that take bearer tokens share (RFC 6750).
import type { SignInRequest } from '../../lib/hosts/index.js';

export const INVALID_TOKEN =
  'error="invalid_token", error_description="The token is invalid or has expired"';

/** Reads only the header. A query or body can end up in logs, and other sites can send one. */
export function bearerTokenIn({
  headers: { authorization = '' },
}: SignInRequest): string | undefined {
  return /^bearer(\s|$)/i.test(authorization) ? authorization.slice(6).trim() : undefined;
}
