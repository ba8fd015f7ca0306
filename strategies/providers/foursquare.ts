import { fieldsOf, textOf } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';

/** Foursquare names the versions of its API by date. */
const API_VERSION = '20230131';

/** The options of `FoursquareStrategy`. */
export interface FoursquareOptions extends OAuth2Options {
  /** The project's client secret. */
  clientSecret: string;
}

/** The provider definition for Foursquare. */
export const foursquare: OAuth2Provider = {
  name: 'foursquare',
  pkce: false,
  refresh: false,
  endpoints: {
    authorization: 'https://foursquare.com/oauth2/authenticate',
    token: 'https://foursquare.com/oauth2/access_token',
    userinfo: 'https://api.foursquare.com/v2/users/self',
  },

  errorOf({ ok, body }) {
    const type = ok ? undefined : textOf(fieldsOf(fieldsOf(body).meta).errorType);
    return type === 'rate_limit_exceeded' || type === 'quota_exceeded' ? 'slow_down' : type;
  },

  apiAuth(request, accessToken) {
    request.query = { oauth_token: accessToken };
  },

  async identify({ get, endpoints }) {
    const { response } = await get(endpoints.userinfo, { v: API_VERSION });
    const user = fieldsOf(fieldsOf(response).user);
    const photo = fieldsOf(user.photo);
    const [prefix, suffix] = [textOf(photo.prefix), textOf(photo.suffix)];
    return {
      id: user.id,
      profile: {
        username: user.handle,
        givenName: user.firstName,
        familyName: user.lastName,
        email: fieldsOf(user.contact).email,
        avatar: prefix && suffix && `${prefix}original${suffix}`,
        raw: user,
      },
    };
  },
};

/**
 * Signs in with Foursquare's legacy v2 API, under the name `foursquare`. It asks for no scope.
 * `emailVerified` is always false. It uses no PKCE, and the client cannot refresh or revoke tokens.
 */
export class FoursquareStrategy extends ProviderStrategy {
  constructor(options: FoursquareOptions, verify: Verify<Identity>) {
    super(foursquare, options, verify);
  }
}
