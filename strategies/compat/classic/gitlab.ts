import { baseURL } from '../../../lib/core/options.js';
import { idIn } from '../../../lib/oauth/identity.js';
import { gitlab } from '../../providers/gitlab.js';
import type { Original } from './description.js';
import { ifSet, url, type ClassicOptions } from './options.js';
import { ClassicStrategy } from './strategy.js';
import type { Profile } from './verify.js';

/** The options of passport-gitlab2. A public application has no `clientSecret`. */
export interface GitLabOptions extends ClassicOptions {
  /**
   * The address of a self-managed instance, with its path if any. Default: `https://gitlab.com`.
   */
  baseURL?: string | undefined;
  /** Where to fetch the profile. Default: `<baseURL>/api/v4/user`. */
  profileURL?: string | undefined;
}

/** The profile of passport-gitlab2. */
export interface GitLabProfile extends Profile {
  provider: 'gitlab';
  /** The URL of the user's picture. */
  avatarUrl: string | null;
  /** The user's page at GitLab. */
  profileUrl: string;
}

const original: Original<Pick<GitLabOptions, 'baseURL' | 'profileURL'>> = {
  provider: {
    ...gitlab,
    // Apps share one route's options among providers, and GitLab has no account chooser.
    authorizationParams: ({ prompt, ...params }) => ({
      ...params,
      prompt: prompt?.replace('select_account', '').trim() || undefined,
    }),
  },
  options: { baseURL: ifSet(baseURL), profileURL: url },
  defaultScope: ['read_user'],

  endpoints({ baseURL = 'https://gitlab.com', profileURL }, shared) {
    const { authorization = `${baseURL}/oauth/authorize` } = shared;
    return {
      issuer: /^(.+)\/oauth\/authorize\b/.exec(authorization)?.[1],
      token: `${baseURL}/oauth/token`,
      ...shared,
      authorization,
      userinfo: profileURL ?? shared.userinfo ?? `${baseURL}/api/v4/user`,
    };
  },

  profile: (user) => ({
    id: idIn({ id: user.id }),
    username: user.username,
    displayName: user.name,
    // Leave `emails` out, because in some databases a search for an undefined address matches
    // anyone.
    ...(!!user.email && { emails: [{ value: user.email }] }),
    avatarUrl: user.avatar_url,
    profileUrl: user.web_url,
  }),
};

/** Takes the place of passport-gitlab2's `Strategy`. */
export class GitLabStrategy extends ClassicStrategy<GitLabOptions, GitLabProfile> {
  protected static override readonly original: unknown = original;

  /** The class itself, so that `.Strategy` works as it does in the original package. */
  static readonly Strategy: typeof GitLabStrategy = this;
}
