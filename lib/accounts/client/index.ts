export {
  createAccountsClient,
  type AccountsClient,
  type AccountsClientOptions,
  type PasskeySignInFields,
  type SignInFields,
} from './client.js';
export type { AccountData, ProviderProfile, SessionState, Step } from './answers.js';
export type { ClientFailure, ClientFailureCode, Result } from './results.js';
