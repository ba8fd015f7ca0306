import type { KeyObject } from 'node:crypto';
import { loadJose } from '../../lib/core/jose.js';
import { must, text } from '../../lib/core/options.js';
import { fieldsOf, textOf, type Fields } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import { identifyByClaims } from '../../lib/oauth/claims.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import { privateKey, type OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';

const ISSUER = 'https://appleid.apple.com';

/**
 * The options of `AppleStrategy`. `clientID` is the Services ID. There is no `clientSecret`,
 * because one is signed for each request.
 */
export interface AppleOptions extends Omit<OAuth2Options, 'clientSecret' | 'clientAuth'> {
  /** The developer account's Team ID. */
  teamID: string;
  /** The ID of the key in `privateKey`. */
  keyID: string;
  /** The contents of the `.p8` file. It may be in quotes or on one line, with or without `\n`. */
  privateKey: string | Uint8Array | KeyObject;
}

type Own = Pick<AppleOptions, 'teamID' | 'keyID' | 'privateKey'>;

/** The provider definition for Apple. */
export const apple: OAuth2Provider<Own> = {
  name: 'apple',
  pkce: false,
  clientSecret: 'unused',
  options: { teamID: text, keyID: text, privateKey: p256Key },
  endpoints: {
    issuer: ISSUER,
    authorization: `${ISSUER}/auth/authorize`,
    token: `${ISSUER}/auth/token`,
    jwks: `${ISSUER}/auth/keys`,
    revocation: `${ISSUER}/auth/revoke`,
  },
  scopes: ({ profile }) => (profile ? ['name', 'email'] : []),
  // Apple sends personal data only by POST.
  authorizationParams: (params) =>
    /\b(name|email)\b/.test(params.scope ?? '')
      ? { ...params, response_mode: 'form_post' }
      : params,
  idToken: { algorithms: ['RS256'], always: true },

  async clientAuth(request, { clientID, teamID, keyID, privateKey }) {
    const { SignJWT } = await loadJose();
    const secret = await new SignJWT({ iss: teamID, sub: clientID, aud: ISSUER })
      .setProtectedHeader({ alg: 'ES256', kid: keyID })
      .setIssuedAt()
      .setExpirationTime('5 minutes')
      .sign(privateKey as KeyObject);
    request.form = { ...request.form, client_id: clientID, client_secret: secret };
  },

  async identify(context) {
    const { id, profile } = await identifyByClaims(context);
    const { firstName, lastName } = nameIn(context.callback);
    return { id, profile: { ...profile, givenName: firstName, familyName: lastName } };
  },

  // Apple's refresh tokens start with `r`. A wrong hint only slows the search (RFC 7009, 2.1).
  revocation(request, token) {
    const hint = token.startsWith('r') ? 'refresh_token' : 'access_token';
    return { ...request, form: { ...request.form, token_type_hint: hint } };
  },
};

function p256Key(value: unknown): KeyObject {
  const key = privateKey('ec')(value);
  must(key.asymmetricKeyDetails?.namedCurve === 'prime256v1', "must be Apple's P-256 key (.p8)");
  return key;
}

/**
 * The name comes only at the first consent. It is not signed, so the address beside it is ignored.
 */
function nameIn({ user }: Fields): Fields {
  try {
    return fieldsOf(fieldsOf(JSON.parse(textOf(user) ?? '{}')).name);
  } catch {
    return {};
  }
}

/**
 * Signs in with Apple, under the name `apple`. It asks for no scope, or for `name email` with
 * `profile: true`. Apple then posts its answer, and the strategy redirects that to a GET with the
 * form encrypted. The user's name comes only at their first consent, or after they remove your app
 * from their account. It is not signed, so treat it as their own input. The address may be a relay
 * address, and work or school accounts may have none. It uses a nonce but no PKCE. The client can
 * refresh and revoke tokens, but cannot fetch a profile.
 */
export class AppleStrategy extends ProviderStrategy {
  constructor(options: AppleOptions, verify: Verify<Identity>) {
    super(apple, options, verify);
  }
}
