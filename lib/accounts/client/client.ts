// One method for each route.
import type { AccountData, SessionState } from './answers.js';
import { Connection } from './connection.js';
import { Passkeys } from './passkeys.js';
import type { Result } from './results.js';

declare const location: { assign(url: string): void };

/** The options of `createAccountsClient`. */
export interface AccountsClientOptions {
  /** The server's `baseURL`. On the same origin its path is enough, such as `/auth`. */
  baseURL: string;
}

/** What every way to sign in or up also takes. */
export interface SignInFields {
  /** Keeps the user signed in after the browser closes. */
  remember?: boolean | undefined;
}

/** The argument of `signInWithPasskey`. */
export interface PasskeySignInFields extends SignInFields {
  /** Shows no dialog, but offers passkeys in the input with `autocomplete="username webauthn"`. */
  autofill?: boolean | undefined;
  /** Stops waiting for the device. The result is then the failure `aborted`. */
  signal?: AbortSignal | undefined;
}

/** The app's own `fields`, by their names. */
type OwnFields = Record<string, string | boolean | undefined>;

type Answer<Data = SessionState> = Promise<Result<Data>>;

/** What `createAccountsClient` gives. A refusal or a lost connection is a result, and never throws. */
export interface AccountsClient {
  /** Gives who is signed in, the pending step, and the ways to sign in. */
  getSession: () => Answer;
  /** Starts a sign-up. Give `username` in place of `email` if the server has `usernames`. */
  signUp: (
    fields: ({ email: string } | { username: string }) & { password: string } & SignInFields &
      OwnFields,
  ) => Answer;
  /** Signs in with a password. `username` is a name or an address. */
  signIn: (fields: { username: string; password: string } & SignInFields) => Answer;
  /** Mails a code to sign in or up with. */
  signInWithEmail: (fields: { email: string } & SignInFields) => Answer;
  /** Signs in with a passkey, or gives one as the second factor. It stops any earlier such call. */
  signInWithPasskey: (fields?: PasskeySignInFields) => Answer;
  /** Leaves this page for the provider's. The browser comes back to `returnTo`, or else to `home`. */
  signInWithProvider: (
    fields: { provider: string; returnTo?: string | undefined } & SignInFields,
  ) => void;
  /** Mails a code to reset the password with. */
  forgotPassword: (fields: { email: string } & SignInFields) => Answer;
  /** Finishes the step `email_code`. */
  enterEmailCode: (fields: { code: string }) => Answer;
  /** Mails the code of the step `email_code` again. */
  resendEmailCode: () => Answer;
  /** Finishes the step `second_factor`, with an app's code or a recovery code. */
  enterSecondFactor: (fields: { code: string; trust?: boolean | undefined }) => Answer;
  /** Finishes the step `new_password`. */
  enterNewPassword: (fields: { password: string }) => Answer;
  /** Finishes the step `details`. */
  enterDetails: (fields: OwnFields) => Answer;
  /** Declines the step `link`, and makes a separate account. */
  skipLink: () => Answer;
  /** Signs out, and drops any unfinished step. */
  signOut: (fields?: { everywhere?: boolean | undefined }) => Answer;

  /** Gives all that is stored about the signed-in user. */
  getAccount: () => Answer<AccountData>;
  /** Sets or changes the password. Under `usernames`, an account without a name needs one too. */
  changePassword: (fields: { password: string; username?: string | undefined }) => Answer;
  /** Mails a code to a new address, and starts the step `email_code`. */
  changeEmail: (fields: { email: string }) => Answer;
  /** Changes the app's own fields. Those that are left out stay as they are. */
  changeDetails: (fields: OwnFields) => Answer;
  /** Leaves this page for the provider's, unless the result is a failure. */
  linkProvider: (fields: {
    provider: string;
    returnTo?: string | undefined;
  }) => Answer<{ url: string }>;
  /** Removes one of the account's `identities`. */
  unlinkProvider: (identity: { id: string }) => Answer;
  /** Gives a key for an authenticator app, as text, as a link, and as a QR code in SVG. */
  createTotpKey: () => Answer<{ key: string; uri: string; qr: string }>;
  /** Confirms that key with the app's code. Show the recovery codes, which are given only once. */
  turnOnTotp: (fields: { code: string }) => Answer<{ recoveryCodes: string[] }>;
  /** Removes the authenticator app and its recovery codes. */
  turnOffTotp: () => Answer;
  /** Replaces the recovery codes. */
  renewRecoveryCodes: () => Answer<{ recoveryCodes: string[] }>;
  /** Has the device make a passkey, and stores it. */
  addPasskey: (fields?: { signal?: AbortSignal | undefined }) => Answer;
  /** Removes one of the account's `passkeys`, and tells the device to stop offering it. */
  removePasskey: (passkey: { id: string }) => Answer;
  /** Makes an API key, for 90 days by default and for good with 0. Show it: it is given only once. */
  createApiKey: (fields: {
    name: string;
    scopes?: readonly string[] | undefined;
    days?: number | undefined;
  }) => Answer<{ id: string; key: string }>;
  /** Removes one of the account's `apiKeys`. */
  removeApiKey: (key: { id: string }) => Answer;
  /** Ends one of the account's `sessions`. */
  endSession: (session: { id: string }) => Answer;
  /** Deletes the account. */
  removeAccount: () => Answer;
}

/** Gives a client for the routes of `createAccounts`. It sends nothing until you call a method. */
export function createAccountsClient(options: AccountsClientOptions): AccountsClient {
  const baseURL: unknown = options?.baseURL;
  if (typeof baseURL !== 'string' || !/^(https?:\/\/|\/)[^?#]*$/i.test(baseURL)) {
    throw new TypeError(
      'createAccountsClient: option "baseURL" must be a URL or a path, such as "/auth".',
    );
  }
  const server = new Connection(baseURL.replace(/\/$/, ''));
  const passkeys = new Passkeys(server);

  return {
    getSession: () => server.get('/session'),
    signUp: (fields) => server.post('/sign-up', fields),
    signIn: (fields) => server.post('/sign-in', fields),
    signInWithEmail: (fields) => server.post('/email', fields),
    signInWithPasskey: ({ remember, autofill, signal } = {}) =>
      passkeys.run({ path: '/passkey', fields: { remember }, autofill, signal }),
    signInWithProvider({ provider, returnTo, remember }) {
      const query = new URLSearchParams();
      if (returnTo) query.set('returnTo', returnTo);
      if (remember) query.set('remember', 'true');
      location.assign(server.urlOf(`/${encodeURIComponent(provider)}?${query.toString()}`));
    },
    forgotPassword: (fields) => server.post('/forgot-password', fields),
    enterEmailCode: (fields) => server.post('/email-code', fields),
    resendEmailCode: () => server.post('/email-code/resend'),
    enterSecondFactor: (fields) => server.post('/second-factor', fields),
    enterNewPassword: (fields) => server.post('/new-password', fields),
    enterDetails: (fields) => server.post('/details', fields),
    skipLink: () => server.post('/link/skip'),
    signOut: ({ everywhere } = {}) => server.post('/sign-out', { everywhere }),

    getAccount: () => server.get('/account'),
    changePassword: (fields) => server.post('/account/password', fields),
    changeEmail: (fields) => server.post('/account/email', fields),
    changeDetails: (fields) => server.post('/account/details', fields),
    async linkProvider(fields) {
      const result = await server.post<{ url: string }>('/account/identities', fields);
      if (result.data?.url) location.assign(result.data.url);
      return result;
    },
    unlinkProvider: ({ id }) => server.post('/account/identities/remove', { id }),
    createTotpKey: () => server.post('/account/totp/key'),
    turnOnTotp: (fields) => server.post('/account/totp', fields),
    turnOffTotp: () => server.post('/account/totp/remove'),
    renewRecoveryCodes: () => server.post('/account/recovery-codes'),
    addPasskey: ({ signal } = {}) => passkeys.run({ path: '/account/passkeys', signal }),
    removePasskey: ({ id }) => passkeys.remove(id),
    createApiKey: (fields) => server.post('/account/api-keys', fields),
    removeApiKey: ({ id }) => server.post('/account/api-keys/remove', { id }),
    endSession: ({ id }) => server.post('/account/sessions/remove', { id }),
    removeAccount: () => server.post('/account/remove'),
  };
}
