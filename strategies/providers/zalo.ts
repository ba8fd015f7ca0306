import { SignInError } from '../../lib/core/errors.js';
import { fieldsOf, textOf } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';
import { appSecretProof } from './meta.js';

const OUTSIDE_VIETNAM = -501;
const BAD_TOKEN = 452;
/** A wrong app ID, callback URL or secret key. */
const BAD_APP = new Set<unknown>([-14002, -14003, -14004]);

/** The options of `ZaloStrategy`. `clientID` is the app's ID, as a string. */
export interface ZaloOptions extends Omit<OAuth2Options, 'clientAuth'> {
  /** The app's secret key. */
  clientSecret: string;
}

/** The provider definition for Zalo. */
export const zalo: OAuth2Provider = {
  name: 'zalo',
  endpoints: {
    authorization: 'https://oauth.zaloapp.com/v4/permission',
    token: 'https://oauth.zaloapp.com/v4/access_token',
    userinfo: 'https://graph.zalo.me/v2.0/me',
  },
  authorizationParams: ({ client_id, ...params }) => ({ ...params, app_id: client_id }),

  clientAuth(request, { clientID, clientSecret = '' }) {
    request.headers = { secret_key: clientSecret };
    request.form = { ...request.form, app_id: clientID };
  },

  apiAuth(request, accessToken, { clientSecret }) {
    const proof = appSecretProof(accessToken, clientSecret);
    request.headers = { access_token: accessToken, appsecret_proof: proof };
  },

  // Errors come with status 200. Few of their numbers are documented, so the text is checked too.
  errorOf({ body }) {
    const { error, error_name, message } = fieldsOf(body);
    if (!error) return undefined;
    const words = textOf(error_name ?? message) ?? '';
    if (BAD_APP.has(error) || /secret key|app.?id/i.test(words)) return 'invalid_client';
    if (/quota|rate limit/i.test(words)) return 'slow_down';
    return error === BAD_TOKEN ? 'invalid_token' : undefined;
  },

  async identify({ get, request, endpoints, wantsProfile }) {
    const query = { fields: wantsProfile ? 'id,name,picture' : 'id' };
    if (fieldsOf((await request(endpoints.userinfo, query)).body).error === OUTSIDE_VIETNAM) {
      throw new SignInError(
        'provider_error',
        'Zalo answers only servers in Vietnam (-501). Use the "fetch" option for a proxy.',
      );
    }
    const user = await get(endpoints.userinfo, query);
    const avatar = fieldsOf(fieldsOf(user.picture).data).url;
    return { id: user.id, profile: { displayName: user.name, avatar, raw: user } };
  },
};

/**
 * Signs in with Zalo, under the name `zalo`. It asks for no scope, and gets no e-mail address. Zalo
 * refuses the profile call from outside Vietnam with error -501, possibly even for the ID alone. It
 * uses PKCE. The client can refresh tokens, but cannot revoke them.
 */
export class ZaloStrategy extends ProviderStrategy {
  constructor(options: ZaloOptions, verify: Verify<Identity>) {
    super(zalo, options, verify);
  }
}
