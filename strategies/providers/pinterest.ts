import { flag, optional } from '../../lib/core/options.js';
import { fieldsOf, textOf } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import { basicAuth } from '../../lib/oauth/client-auth.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';

/** The options of `PinterestStrategy`. */
export interface PinterestOptions extends Omit<OAuth2Options, 'clientAuth'> {
  /** The app's secret key. */
  clientSecret: string;
  /**
   * Asks for refresh tokens that renew themselves. Only an app made before 25 September 2025 needs
   * it. Default: false.
   */
  continuousRefresh?: boolean | undefined;
}

/** The provider definition for Pinterest. */
export const pinterest: OAuth2Provider<Pick<PinterestOptions, 'continuousRefresh'>> = {
  name: 'pinterest',
  pkce: false,
  options: { continuousRefresh: optional(flag) },
  endpoints: {
    authorization: 'https://www.pinterest.com/oauth/',
    token: 'https://api.pinterest.com/v5/oauth/token',
    userinfo: 'https://api.pinterest.com/v5/user_account',
  },
  scopes: ['user_accounts:read'],
  scopeSeparator: ',',

  clientAuth(request, { clientID, clientSecret = '', continuousRefresh }) {
    request.headers = { authorization: basicAuth(clientID, clientSecret) };
    if (continuousRefresh && request.form?.code) request.form.continuous_refresh = 'true';
  },

  // Errors have a number and a sentence, and no `error`.
  errorOf({ ok, body }) {
    const { code, message } = fieldsOf(body);
    if (ok || typeof code !== 'number') return undefined;
    return /\bgrant\b/i.test(textOf(message) ?? '') ? 'invalid_grant' : String(code);
  },

  async identify({ get, endpoints }) {
    const user = await get(endpoints.userinfo);
    return {
      id: user.id,
      profile: {
        displayName: user.business_name || user.username,
        username: user.username,
        avatar: user.profile_image,
        raw: user,
      },
    };
  },
};

/**
 * Signs in with Pinterest, under the name `pinterest`. It asks for the scope `user_accounts:read`,
 * and gets no e-mail address. It uses no PKCE. The client can refresh tokens, but cannot revoke
 * them.
 */
export class PinterestStrategy extends ProviderStrategy {
  constructor(options: PinterestOptions, verify: Verify<Identity>) {
    super(pinterest, options, verify);
  }
}
