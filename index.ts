export { GitHubStrategy, github, type GitHubOptions } from './strategies/github.js';
export { GitLabPkceStrategy, gitlab, type GitLabOptions } from './strategies/gitlab.js';
export { GoogleStrategy, google, type GoogleOptions } from './strategies/google.js';
export { OAuth1Strategy } from './strategies/oauth1.js';
export { OAuth2Strategy } from './strategies/oauth2.js';
export { OidcStrategy, oidc, type OidcOptions } from './strategies/oidc.js';

export { LocalStrategy, type LocalOptions } from './strategies/local.js';
export { hashPassword, verifyPassword } from './lib/password/hash.js';

export { SignedInStrategy, type SignedInOptions } from './strategies/signed-in.js';
export { isolate, type Isolated } from './lib/passport/isolate.js';
export { signOut, type SignOutOptions } from './lib/session/sign-out.js';
export { userIdSessions } from './lib/session/user-id-sessions.js';
export type {
  UserId,
  UserIdSessions,
  UserIdSessionsOptions,
} from './lib/session/user-id-sessions.js';

export { createClient } from './lib/oauth/create-client.js';
export { pseudonymOf } from './lib/oauth/identity-key.js';
export { SignInError, type ErrorCode, type Failure, type FailureCode } from './lib/errors.js';

export type {
  Attempt,
  CallbackParams,
  Client,
  OAuth1Client,
  SignOutURLOptions,
  StartOptions,
} from './lib/oauth/api.js';
export type { ProviderRequest, Reply } from './lib/oauth/http.js';
export type { ClientIdentity, Profile, Tokens } from './lib/oauth/identity.js';
export type {
  Account,
  Endpoints,
  IdTokenRules,
  OAuth1Provider,
  OAuth2Provider,
  ProviderContext,
} from './lib/oauth/provider.js';
export type { OAuth1Options, OAuth2Options } from './lib/oauth/settings.js';
export type { Identity } from './lib/passport/identity.js';
export type { SignInRequest } from './lib/passport/request.js';
export type { RouteOptions, SignInInfo } from './lib/passport/route-options.js';
export type { Done, Verify } from './lib/passport/verify.js';
