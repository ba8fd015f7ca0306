export { createAccounts, type Accounts } from './create-accounts.js';
export { accountsSchema } from './store/index.js';
export type { AccountUpdate, Admin, AdminView } from './flows/admin.js';
export type { ExistingUser } from './flows/import.js';
export type {
  AccountProfile,
  AccountsEvent,
  AccountsOptions,
  AccountUser,
  App,
  ChangeName,
  Field,
  FieldValues,
  PagesOptions,
  ProviderOption,
  SignUpAttempt,
  UserDetails,
  Users,
} from './flows/settings.js';
export type { AccountView } from './flows/view.js';
export type { Mail } from './mails/mail.js';
export type { ProviderIdentity } from './routes/providers.js';
export type { TextKey, Translation } from './texts/english.js';

declare global {
  namespace Express {
    interface AuthInfo {
      /** What the request's API key or access token allows. A browser's login has no such limit. */
      scopes?: string[];
    }
  }
}
