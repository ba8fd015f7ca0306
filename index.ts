export { AppleStrategy, apple, type AppleOptions } from './strategies/providers/apple.js';
export { DiscordStrategy, discord, type DiscordOptions } from './strategies/providers/discord.js';
export {
  FacebookStrategy,
  facebook,
  type FacebookOptions,
} from './strategies/providers/facebook.js';
export {
  FoursquareStrategy,
  foursquare,
  type FoursquareOptions,
} from './strategies/providers/foursquare.js';
export { GitHubStrategy, github, type GitHubOptions } from './strategies/providers/github.js';
export { GitLabPkceStrategy, gitlab, type GitLabOptions } from './strategies/providers/gitlab.js';
export { GoogleStrategy, google, type GoogleOptions } from './strategies/providers/google.js';
export {
  InstagramStrategy,
  instagram,
  type InstagramOptions,
} from './strategies/providers/instagram.js';
export { LineStrategy, line, type LineOptions } from './strategies/providers/line.js';
export {
  LinkedInStrategy,
  linkedin,
  type LinkedInOptions,
} from './strategies/providers/linkedin.js';
export {
  MicrosoftStrategy,
  microsoft,
  type MicrosoftOptions,
} from './strategies/providers/microsoft.js';
export { OAuth1Strategy } from './strategies/oauth1.js';
export { OAuth2Strategy } from './strategies/oauth2.js';
export { OidcStrategy, oidc, type OidcOptions } from './strategies/oidc.js';
export {
  PinterestStrategy,
  pinterest,
  type PinterestOptions,
} from './strategies/providers/pinterest.js';
export { TumblrStrategy, tumblr, type TumblrOptions } from './strategies/providers/tumblr.js';
export {
  TumblrOAuth1Strategy,
  tumblrOAuth1,
  type TumblrOAuth1Options,
} from './strategies/providers/tumblr-oauth1.js';
export {
  TwitterOAuth1Strategy,
  twitterOAuth1,
  type TwitterOAuth1Options,
} from './strategies/providers/twitter-oauth1.js';
export { XStrategy, x, type XOptions } from './strategies/providers/x.js';
export { ZaloStrategy, zalo, type ZaloOptions } from './strategies/providers/zalo.js';

export { LocalStrategy, type LocalOptions } from './strategies/local.js';
export { hashPassword, verifyPassword, type HashOptions } from './lib/password/hash.js';
export {
  checkNewPassword,
  type NewPasswordOptions,
  type PasswordProblem,
} from './lib/password/new-password.js';
export {
  EmailStrategy,
  type EmailIdentity,
  type EmailOptions,
  type EmailThrottleOptions,
  type EmailToSend,
} from './strategies/email.js';
export { normalizeAddress } from './lib/factors/email/address.js';
export {
  TotpStrategy,
  type TotpKey,
  type TotpOptions,
  type TotpRecords,
} from './strategies/totp.js';
export type { Limiter } from './lib/throttle/limiter.js';
export type { ThrottleOptions } from './lib/throttle/passwords.js';

export { BearerStrategy, type BearerOptions } from './strategies/bearer.js';
export { GoogleIdTokenStrategy, type GoogleIdTokenOptions } from './strategies/google-id-token.js';
export { userTokens, type UserTokens, type UserTokensOptions } from './lib/tokens/user-tokens.js';
export type { TokenKey } from './lib/core/key-material.js';

export { setUpSignIn } from './lib/set-up/set-up-sign-in.js';
export type { Login, SignIn } from './lib/set-up/methods.js';
export type {
  SecondFactorOptions,
  SignInEvent,
  SignInOptions,
} from './lib/login/sign-in-options.js';
export { failureOf } from './lib/http/failures.js';
export { sameOriginOnly, type SameOriginOptions } from './lib/http/same-origin-only.js';
export type { AnyFailureCode } from './lib/core/errors.js';
export type { AnyFailure } from './lib/core/refusals.js';

export { SignedInStrategy, type SignedInOptions } from './strategies/signed-in.js';
export { isolate, type Isolated } from './lib/set-up/isolate.js';
export { returnPathOf } from './lib/login/main-passport.js';
export { signOut, type SignOutOptions } from './lib/login/sign-out.js';
export { userIdSessions } from './lib/session/user-id-sessions.js';
export type { UserIdSessions } from './lib/session/user-id-sessions.js';
export type { UserIdSessionsOptions } from './lib/session/logins.js';
export type { UserId } from './lib/core/users.js';
export { safeStore, type SafeStore, type SafeStoreOptions } from './lib/stores/safe/index.js';

export { createClient } from './lib/oauth/create-client.js';
export { pseudonymOf } from './lib/oauth/identity-key.js';
export { publicFetch, type PublicFetchOptions } from './lib/oauth/public-fetch.js';
export { SignInError, type ErrorCode, type Failure, type FailureCode } from './lib/core/errors.js';

export type {
  Attempt,
  CallbackParams,
  Client,
  OAuth1Client,
  RefreshOptions,
  SignOutURLOptions,
  StartOptions,
} from './lib/oauth/api.js';
export type { ProviderRequest, Reply } from './lib/oauth/messages.js';
export type { Account, ClientIdentity, Profile, Tokens } from './lib/oauth/identity.js';
export type {
  IdTokenRules,
  OAuth1Provider,
  OAuth2Provider,
  ProviderContext,
} from './lib/oauth/provider.js';
export type { Endpoints, OAuth1Options, OAuth2Options } from './lib/oauth/settings.js';
export type { Identity } from './strategies/base/identity.js';
export type { SignInRequest } from './lib/hosts/index.js';
export type { RouteOptions, SignInInfo } from './lib/http/route-options.js';
export type { Done, Verify } from './lib/core/verify.js';
