import { misconfigured } from '../../../lib/core/errors.js';
import { fieldsOf } from '../../../lib/core/values.js';
import { idIn } from '../../../lib/oauth/identity.js';
import { google } from '../../providers/google.js';
import type { Original } from './description.js';
import { url, type ClassicOptions } from './options.js';
import { ClassicStrategy } from './strategy.js';
import type { Profile } from './verify.js';

const ISSUER = 'https://accounts.google.com';

/** The options of passport-google-oauth20. */
export interface GoogleOptions extends ClassicOptions {
  /** The application's client secret. */
  clientSecret: string;
  /**
   * Where to fetch the profile. It must be a userinfo endpoint, and not Google+. Default:
   * `https://www.googleapis.com/oauth2/v3/userinfo`.
   */
  userProfileURL?: string | undefined;
}

/** The profile of passport-google-oauth20. */
export interface GoogleProfile extends Profile {
  provider: 'google';
  emails?: { value: string; verified: boolean }[];
}

const original: Original<Pick<GoogleOptions, 'userProfileURL'>> = {
  provider: {
    ...google,
    authorizationParams: undefined,
    // A custom URL is either a proxy for Google, or a mock that names itself as the issuer.
    isIssuer: (iss, { endpoints }) =>
      iss === ISSUER || !!endpoints.authorization?.startsWith(`${iss}/`),
  },
  options: { userProfileURL: url },

  endpoints({ userProfileURL }, shared) {
    if (userProfileURL?.includes('/plus/v1/')) {
      throw misconfigured(
        'google: option "userProfileURL" names the closed Google+ API. Remove it.',
      );
    }
    return {
      authorization: `${ISSUER}/o/oauth2/v2/auth`,
      token: 'https://www.googleapis.com/oauth2/v4/token',
      ...shared,
      userinfo:
        userProfileURL ?? shared.userinfo ?? 'https://www.googleapis.com/oauth2/v3/userinfo',
    };
  },

  profile: ({ sub, id, name, given_name, family_name, email, email_verified, picture }) => ({
    // Versions 1 and 2 of userinfo have the same ID under another name.
    id: idIn({ id: sub ?? id }),
    displayName: name,
    ...(!!(family_name || given_name) && {
      name: { familyName: family_name, givenName: given_name },
    }),
    ...(!!email && { emails: [{ value: email, verified: email_verified }] }),
    ...(!!picture && { photos: [{ value: picture }] }),
  }),
};

/** Takes the place of passport-google-oauth20's `Strategy`. */
export class GoogleStrategy extends ClassicStrategy<GoogleOptions, GoogleProfile> {
  protected static override readonly original: unknown = original;

  /** The class itself, so that `.Strategy` works as it does in the original package. */
  static readonly Strategy: typeof GoogleStrategy = this;

  /** Google's parameters, from a route's options. A subclass may override it. */
  override authorizationParams(options: object): object {
    const route = fieldsOf(options);
    const params = {
      access_type: route.accessType,
      include_granted_scopes: !!route.includeGrantedScopes,
      hd: route.hostedDomain || route.hd,
      display: route.display,
      approval_prompt: route.approvalPrompt,
      'openid.realm': route.openIDRealm,
      request_visible_actions: route.requestVisibleActions,
      user_id: route.userID,
    };
    // Apps copy some of these from the query, so drop any list or object that a visitor sent.
    const isPlain = ([, value]: [string, unknown]): boolean => !!value && typeof value !== 'object';
    return Object.fromEntries(Object.entries(params).filter(isPlain));
  }
}
