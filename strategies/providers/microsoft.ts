import { baseURL, must, optional, protective, text } from '../../lib/core/options.js';
import { fieldsOf, textOf, type Fields } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import { clientKeyChecks, type ClientKeyOptions } from '../../lib/oauth/assertion.js';
import { identifyByClaims } from '../../lib/oauth/claims.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';
import { entraErrorOf, entraRefreshScopes } from './entra.js';

const PUBLIC_HOST = 'https://login.microsoftonline.com';
/** The tenant of all personal accounts. */
const PERSONAL = '9188040d-6c67-4c5b-b112-36a304b66dad';
/** Microsoft's placeholder, in an issuer that stands for any tenant's. */
const ANY_TENANT = '{tenantid}';
const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const DOMAIN = /^[a-z\d-]+(\.[a-z\d-]+)+$/;
const AUDIENCES = new Map([
  ['common', ANY_TENANT],
  ['organizations', ANY_TENANT],
  ['consumers', PERSONAL],
]);

/** How Microsoft writes "true" in the claim `xms_edov`. */
const YES = new Set<unknown>([true, 'true', 'True', 1, '1']);

/**
 * The options of `MicrosoftStrategy`. It needs a `clientSecret`, or a `privateKey` and its
 * `certificate`.
 */
export interface MicrosoftOptions extends OAuth2Options, ClientKeyOptions {
  /**
   * Who may sign in. `common`, the default, admits any account, `organizations` admits work and
   * school accounts, and `consumers` admits personal ones. A tenant's GUID or domain name admits
   * its accounts and guests, and a domain name costs one discovery request. Anyone else fails with
   * `token_invalid`. Passing `undefined` throws.
   */
  tenant?: string;
  /**
   * The sign-in address of another cloud, such as `https://login.microsoftonline.us`. It becomes
   * part of `identity.key`, and `fetchProfile` then needs `endpoints.userinfo`. Default:
   * `https://login.microsoftonline.com`.
   */
  baseURL?: string | undefined;
}

/** The provider definition for Microsoft. */
export const microsoft: OAuth2Provider<Omit<MicrosoftOptions, keyof OAuth2Options>> = {
  name: 'microsoft',
  clientAuth: 'body',
  clientAssertion: { audience: 'endpoint', algorithm: 'PS256' },
  options: {
    tenant: protective(tenantName),
    baseURL: optional(baseURL),
    ...clientKeyChecks,
    certificate: keyCertificate,
  },
  selfHosted: ({ baseURL }) => (baseURL === PUBLIC_HOST ? undefined : baseURL),
  endpoints({ baseURL = PUBLIC_HOST, tenant = 'common' }) {
    const root = `${baseURL}/${tenant}`;
    // Tokens name a tenant by its GUID, which only Microsoft can tell from a domain.
    if (DOMAIN.test(tenant)) return { discovery: `${root}/v2.0/.well-known/openid-configuration` };
    return {
      issuer: `${baseURL}/${AUDIENCES.get(tenant) ?? tenant}/v2.0`,
      authorization: `${root}/oauth2/v2.0/authorize`,
      token: `${root}/oauth2/v2.0/token`,
      jwks: `${root}/discovery/v2.0/keys`,
      endSession: `${root}/oauth2/v2.0/logout`,
      // Another cloud's tokens must not go to the public one.
      userinfo: baseURL === PUBLIC_HOST ? 'https://graph.microsoft.com/oidc/userinfo' : undefined,
    };
  },
  scopes: ({ profile }) => (profile ? ['openid', 'profile', 'email'] : ['openid']),
  refreshScopes: entraRefreshScopes,
  errorOf: entraErrorOf,

  isIssuer(iss, { options: { tenant = 'common' }, endpoints: { issuer } }, claims) {
    const tid = /\/([^/]+)\/v2\.0$/.exec(iss)?.[1] ?? '';
    if (!GUID.test(tid) || (claims && claims.tid !== tid)) return false;
    if (tenant === 'organizations' && tid === PERSONAL) return false;
    const admitsMany = AUDIENCES.get(tenant) === ANY_TENANT;
    return iss === (admitsMany ? issuer?.replace(ANY_TENANT, tid) : issuer);
  },

  idToken: {
    algorithms: ['RS256'],
    // The key set serves all tenants, and a key may be bound to one of them.
    accepts({ iss, tid }, { key }) {
      const { issuer = iss } = fieldsOf(key);
      return key !== undefined && textOf(issuer)?.replace(ANY_TENANT, String(tid)) === iss;
    },
  },

  async identify(context) {
    const { id, profile } = await identifyByClaims(context);
    const { tid, xms_edov } = context.claims ?? {};
    // A tenant's administrator can give a user any address. The picture's URL needs a token.
    const emailVerified = YES.has(xms_edov);
    return { id, tenant: textOf(tid), profile: { ...profile, emailVerified, avatar: undefined } };
  },
};

/** Microsoft finds a key by its certificate's thumbprint or its ID, so one of them is needed. */
function keyCertificate(
  value: unknown,
  given: boolean,
  all: Fields = {},
): ClientKeyOptions['certificate'] {
  const name = value ?? all.keyID ?? fieldsOf(all.privateKey).kid;
  must(
    all.privateKey === undefined || name !== undefined,
    'is needed with "privateKey", unless "keyID" is given',
  );
  return clientKeyChecks.certificate(value, given, all);
}

function tenantName(value: unknown): string {
  const tenant = text(value).toLowerCase();
  must(
    AUDIENCES.has(tenant) || GUID.test(tenant) || DOMAIN.test(tenant),
    "must be common, organizations, consumers, or a tenant's GUID or domain name",
  );
  return tenant;
}

/**
 * Signs in with a Microsoft work, school or personal account, under the name `microsoft`. It asks
 * for the scope `openid`, and `profile: true` adds `profile email`. The key is
 * `microsoft:<tid>:<sub>`, and `sub` differs in each of your apps. A tenant's administrator can set
 * any address, so `emailVerified` is false unless the optional claim `xms_edov` is true. There is
 * no avatar. It uses PKCE. A refresh token needs `scope: 'offline_access'`, and the client cannot
 * revoke tokens.
 */
export class MicrosoftStrategy extends ProviderStrategy {
  constructor(options: MicrosoftOptions, verify: Verify<Identity>) {
    super(microsoft, options, verify);
  }
}
