export { GitHubStrategy, type GitHubOptions, type GitHubProfile } from './github.js';
export { GitLabStrategy, type GitLabOptions, type GitLabProfile } from './gitlab.js';
export { GoogleStrategy, type GoogleOptions, type GoogleProfile } from './google.js';
export type { ClassicOptions, ClassicRouteOptions } from './options.js';
export type { StateStore } from './state-store.js';
export type { Profile, TokenParams, VerifyCallback } from './verify.js';
