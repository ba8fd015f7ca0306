import { baseURL, text } from '../../../lib/core/options.js';
import { compact, type Fields } from '../../../lib/core/values.js';
import { idIn } from '../../../lib/oauth/identity.js';
import type { ProviderContext } from '../../../lib/oauth/provider.js';
import { scopeList, type Endpoints } from '../../../lib/oauth/settings.js';
import { github } from '../../providers/github.js';
import { emailsOf } from '../../providers/github-api.js';
import type { Original } from './description.js';
import { ifSet, url, type ClassicOptions } from './options.js';
import { ClassicStrategy } from './strategy.js';
import type { Profile } from './verify.js';

/** The options of passport-github2. */
export interface GitHubOptions extends ClassicOptions {
  /** The application's client secret. */
  clientSecret: string;
  /** The name to give to `passport.authenticate`. Default: `github`. */
  name?: string | undefined;
  /** The address of a GitHub Enterprise Server, which sets all four URLs. Default: github.com. */
  baseURL?: string | undefined;
  /** Where to fetch the profile. Default: `/user` in the server's API. */
  userProfileURL?: string | undefined;
  /**
   * Where to fetch the e-mail addresses. They are fetched whenever the token has the scope `user`
   * or `user:email`. Default: `userProfileURL` followed by `/emails`.
   */
  userEmailURL?: string | undefined;
  /**
   * Lists every address with GitHub's flags in `profile.emails`. By default it has only the primary
   * one.
   */
  allRawEmails?: boolean | undefined;
}

/** The profile of passport-github2. */
export interface GitHubProfile extends Profile {
  provider: 'github';
  /** The user's ID in GitHub's GraphQL API. */
  nodeId: string;
  /** The user's page at GitHub. */
  profileUrl: string;
  /** The user's addresses, if there are any. The flags are present only with `allRawEmails`. */
  emails?: { value: string; primary?: boolean; verified?: boolean; visibility?: string | null }[];
}

type Own = Omit<GitHubOptions, keyof ClassicOptions>;

const original: Original<Own> = {
  provider: {
    ...github,
    scopeSeparator: ',',
    // Unlike the main strategy, this sends no `scope` when the app names none.
    authorizationParams: ({ login_hint, ...params }) => ({ login: login_hint, ...params }),
  },
  options: {
    name: ifSet(text),
    baseURL: ifSet(baseURL),
    userProfileURL: url,
    userEmailURL: url,
    allRawEmails: Boolean,
  },

  endpoints(options, shared) {
    const builtIn = (github.endpoints as (options: Own) => Endpoints)(options);
    const { authorization = builtIn.authorization, token = builtIn.token } = shared;
    const userinfo = options.userProfileURL ?? shared.userinfo ?? builtIn.userinfo;
    return {
      issuer: authorization?.match(/^(.+\/login\/oauth)\/authorize\b/)?.[1],
      ...shared,
      ...{ authorization, token, userinfo },
      // Derived from the profile's URL, so that an Enterprise Server's token never goes to
      // github.com.
      emails: options.userEmailURL ?? shared.emails ?? `${userinfo?.split('?')[0]}/emails`,
    };
  },

  async profile(user, context, { scope, allRawEmails }) {
    const listed = await addressesOf(context, scopeList(scope ?? []));
    const primary = listed.find((entry) => entry.primary)?.email ?? user.email;
    const all = listed.map(({ email, ...flags }) => ({ ...flags, value: email }));
    return {
      id: idIn({ id: user.id }),
      nodeId: user.node_id,
      displayName: user.name,
      username: user.login,
      profileUrl: user.html_url,
      ...compact({
        emails: allRawEmails && all.length > 0 ? all : primary ? [{ value: primary }] : undefined,
        photos: user.avatar_url ? [{ value: user.avatar_url }] : undefined,
      }),
    };
  },
};

/**
 * The original looks only at the strategy's scopes. If only the token has the scope, as from a
 * route, the app may never have seen these addresses, so it gets only the confirmed ones.
 */
async function addressesOf(context: ProviderContext, configured: string[]): Promise<Fields[]> {
  const readsAddresses = (scope: string): boolean => scope === 'user' || scope === 'user:email';
  if (configured.some(readsAddresses)) return emailsOf(context);
  if (!context.tokens.scope?.some(readsAddresses)) return [];
  return (await emailsOf(context)).filter(({ verified }) => verified !== false);
}

/** Takes the place of passport-github2's `Strategy`. */
export class GitHubStrategy extends ClassicStrategy<GitHubOptions, GitHubProfile> {
  protected static override readonly original: unknown = original;

  /** The class itself, so that `.Strategy` works as it does in the original package. */
  static readonly Strategy: typeof GitHubStrategy = this;
}
