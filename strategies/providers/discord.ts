import { textOf, type Fields } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import { USER_AGENT } from '../../lib/oauth/http.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';

const CDN = 'https://cdn.discordapp.com';

/** The options of `DiscordStrategy`. */
export interface DiscordOptions extends OAuth2Options {
  /** The application's client secret. */
  clientSecret: string;
}

/** The provider definition for Discord. */
export const discord: OAuth2Provider = {
  name: 'discord',
  endpoints: {
    authorization: 'https://discord.com/oauth2/authorize',
    token: 'https://discord.com/api/oauth2/token',
    userinfo: 'https://discord.com/api/v10/users/@me',
    revocation: 'https://discord.com/api/oauth2/token/revoke',
  },
  scopes: ({ profile }) => (profile ? ['identify', 'email'] : ['identify']),
  // Discord may block calls unless the User-Agent has this form, with a contact URL and a version.
  userAgent: ({ callbackURL }) => `DiscordBot (${new URL(callbackURL).origin}, 1) ${USER_AGENT}`,

  async identify({ get, endpoints }) {
    const user = await get(endpoints.userinfo);
    return {
      id: user.id,
      profile: {
        displayName: user.global_name || user.username,
        username: user.username,
        email: user.email,
        emailVerified: user.verified,
        avatar: avatarOf(user),
        raw: user,
      },
    };
  },
};

/** The user's own picture, or the stock one that Discord shows for them. */
function avatarOf({ id, avatar, discriminator }: Fields): string | undefined {
  if (typeof id !== 'string' || !/^\d{1,20}$/.test(id)) return undefined;
  const hash = textOf(avatar);
  if (hash) return `${CDN}/avatars/${id}/${encodeURIComponent(hash)}.png`;
  const oldTag = Number(discriminator);
  return `${CDN}/embed/avatars/${oldTag > 0 ? oldTag % 5 : (BigInt(id) >> 22n) % 6n}.png`;
}

/**
 * Signs in with Discord, under the name `discord`. It asks for the scope `identify`, and `profile:
 * true` adds `email`. The address may be unverified. The route option `prompt: 'none'` skips a
 * repeated consent. It uses PKCE, and the client can refresh and revoke tokens.
 */
export class DiscordStrategy extends ProviderStrategy {
  constructor(options: DiscordOptions, verify: Verify<Identity>) {
    super(discord, options, verify);
  }
}
