// The options of `createAccounts`, as an app writes them and as the rest of this folder reads them.
import type { Request } from 'express';
import type { UserId } from '../../core/users.js';
import type { Awaitable } from '../../core/values.js';
import type { SignInEvent, SignInOptions } from '../../login/sign-in-options.js';
import type { Profile } from '../../oauth/identity.js';
import type { Mail } from '../mails/mail.js';
import type { Translation } from '../texts/english.js';

/** What a provider has said about a user. */
export type AccountProfile = Omit<Profile, 'raw'>;

/** The answers to the option `fields`, by their names. A checkbox's is a boolean. */
export type FieldValues = Record<string, string | boolean>;

/** What an account knows about its user. */
export interface UserDetails {
  /** An address that a mailed code has proved, or that you have stored. */
  email: string | null;
  username: string | null;
  /** From the oldest linked provider that has `profile: true`. Its address is not proved. */
  profile: AccountProfile | null;
  fields: FieldValues;
}

/** What `req.user` is, unless you give the option `users`. */
export interface AccountUser extends UserDetails {
  id: string;
}

/** Your own table of users. Each function is awaited, outside any transaction, for 30 seconds. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an unannotated `id` fits any look-up
export interface Users<User = Express.User, Id extends UserId = any> {
  /** Returns the row that becomes `req.user`, at each signed-in request. */
  find(id: Id): Awaitable<User | false | null | undefined>;
  /** Stores a new user, and returns their ID. An ID must never be used for a second user. */
  create(details: UserDetails): Awaitable<Id>;
  /** Hears that the details have changed. If it throws, the change stays, and `onEvent` is told. */
  update?(id: Id, details: UserDetails): unknown;
  /** Deletes the user, before their account is deleted. If it throws, the account stays. */
  remove(id: Id): unknown;
}

/** One more thing to ask at a sign-up. */
export interface Field {
  name: string;
  label: string;
  /** A text is one line of at most 500 characters. Default: `text`. */
  type?: 'text' | 'checkbox' | undefined;
  /** A text must be filled in, and a checkbox must be ticked. Default: false. */
  required?: boolean | undefined;
}

/** A provider to offer. */
export interface ProviderOption {
  /** The name that its strategy is registered under. */
  name: string;
  /** What visitors call it. Default: the usual name of a known provider, or else `name`. */
  label?: string | undefined;
  /**
   * Whether an address that it has verified may suggest a link to an existing account. Default:
   * true for the public Google, GitHub, GitLab and Apple, and false for all others.
   */
  trustEmail?: boolean | undefined;
}

/** One of your own mobile, desktop or terminal apps. */
export interface App {
  /** What users see when they let it in, and in their list of sessions. */
  name: string;
  /**
   * Where the browser may be sent back to, such as `com.example.notes:/callback`. They are matched
   * exactly, except that `http://127.0.0.1/callback` stands for every port.
   */
  redirectURIs: readonly string[];
}

/** The option `pages`. */
export interface PagesOptions {
  /**
   * Returns your own HTML document around a page. `title` and `content` are both HTML, so do not
   * escape them again. `content` brings the stylesheet and the script. Default: a plain document.
   */
  layout?:
    ((page: { title: string; content: string; req: Request }) => Awaitable<string>) | undefined;
  /** The path or URL of a stylesheet to use in place of ours. Default: ours. */
  stylesheet?: string | undefined;
}

/** The argument of `maySignUp`. */
export interface SignUpAttempt {
  /**
   * `request` is each post to `/sign-up`, whether or not its address is known. `create` is just
   * before an account is made, by any way.
   */
  stage: 'request' | 'create';
  /** At the stage `create`, it has been proved. */
  email?: string;
  username?: string;
  /** The provider's name, for someone who came through one. */
  provider?: string;
  fields: FieldValues;
  req: Request;
}

/** What an account's `changed` event is about. Later versions may add more. */
export type ChangeName =
  | 'password'
  | 'reset'
  | 'email'
  | 'username'
  | 'details'
  | 'identity_added'
  | 'identity_removed'
  | 'passkey_added'
  | 'passkey_removed'
  | 'totp_on'
  | 'totp_off'
  | 'recovery_codes'
  | 'api_key_added'
  | 'api_key_removed'
  | 'app_allowed'
  | 'session_ended'
  | 'sessions_ended'
  | 'blocked'
  | 'unblocked';

/** What the `onEvent` of accounts gets. */
export interface AccountsEvent<Id extends UserId = UserId> extends Omit<
  SignInEvent<Id>,
  'type' | 'req'
> {
  /** Later versions may add types. */
  type: SignInEvent['type'] | 'signed_up' | 'changed' | 'removed';
  /** With the type `changed`: what has changed. */
  change?: ChangeName;
  /** It is not enumerable. The methods for administrators have no request. */
  req: Request | undefined;
}

type PassedOn<User, Id extends UserId> = Pick<
  SignInOptions<User, Id>,
  'idOf' | 'lifetime' | 'mayEnter' | 'tokenStrategies' | 'trustedOrigins'
>;

/** The options of `createAccounts`. A misspelt option throws. */
export interface AccountsOptions<User = AccountUser, Id extends UserId = UserId> extends PassedOn<
  User,
  Id
> {
  /** The product's name, for pages, mails and authenticator apps. */
  name: string;
  /** The absolute address under which the routes lie, such as `https://notes.example/auth`. */
  baseURL: string;
  /**
   * A secret of 32 bytes or more. Back it up, and keep it apart from the database, since
   * authenticator apps stop working without it. In a list the first seals and all can open.
   */
  secret: string | Uint8Array | readonly (string | Uint8Array)[];
  /** An open database of libsql, better-sqlite3 or node:sqlite, or a pool of pg or mysql2. */
  database: object;
  /**
   * Sends a mail. No answer waits for it, and a failure goes to `onEvent`. By default mails are
   * printed, outside production with a loopback `baseURL`. Elsewhere only `usernames` can do without.
   */
  sendMail?: ((mail: Mail) => unknown) | undefined;
  /** The registered names of the providers to offer. Default: none. */
  providers?: readonly (string | ProviderOption)[] | undefined;
  /** Whether people can use a password. Default: true. */
  passwords?: boolean | undefined;
  /** Whether people can use an authenticator app. It stays on while anyone does. Default: true. */
  totp?: boolean | undefined;
  /** Whether a mailed code is enough to sign in and up. Default: false. */
  emailCodes?: boolean | undefined;
  /**
   * Whether people can use passkeys. By default `origins` are those of `baseURL` and `frontEnd`, and
   * `rpID` is the domain that they share. A new `rpID` makes every passkey useless. Default: false.
   */
  passkeys?:
    boolean | { rpID?: string | undefined; origins?: readonly string[] | undefined } | undefined;
  /** Whether people sign up with a name, and may add an address later. Default: false. */
  usernames?: boolean | undefined;
  /** More to ask at a sign-up. Default: nothing. */
  fields?: readonly Field[] | undefined;
  /**
   * Decides who may sign up. Only `true` admits. Anything else fails with `not_allowed`, and a
   * string is shown as the reason. By default everyone may.
   */
  maySignUp?: (attempt: SignUpAttempt) => Awaitable<boolean | string>;
  /** Your own table of users. By default the accounts are the users, and an ID is a UUID. */
  users?: Users<User, Id>;
  /** Where a sign-in ends if it has no return path. Default: `/`. */
  home?: string | undefined;
  /**
   * The origin of a separate front end on the same site, such as `https://app.notes.example`. It may
   * call the routes with cookies, and `home` and return paths lie on it. The guard still brings a
   * browser back to this server's own page. Default: none.
   */
  frontEnd?: string | undefined;
  /** How the ready-made pages look. With `false` your app draws its own. By default they are on. */
  pages?: PagesOptions | false | undefined;
  /**
   * Your own sign-in page. Browsers are sent there with `failure` in the query, and under
   * `pages: false` with `step` too. Default: the ready-made page, or else a plain one for a failure.
   */
  loginURL?: string | undefined;
  /** Other wording, by language. `Accept-Language` chooses. Each text is English by default. */
  texts?: Record<string, Translation> | undefined;
  /**
   * What an API key or an app can be allowed to do, as in `{ 'notes:read': 'Read your notes' }`. A
   * route then takes tokens only if it names a `scope`. By default a token may use every such route.
   */
  scopes?: Record<string, string>;
  /** Lets users make API keys, which start with this prefix and an underscore. Default: off. */
  apiKeys?: { prefix: string } | undefined;
  /** Your own apps that sign in through the browser with OAuth 2, by their client IDs. Default: none. */
  apps?: Record<string, App> | undefined;
  /** With `false`, the schema is never changed, and must be up to date. Default: true. */
  migrate?: boolean | undefined;
  /** How many seconds "remember me" lasts. Default: 14 days, or `lifetime` if that is shorter. */
  rememberFor?: number | undefined;
  /** How many seconds a browser stays trusted. With 0, none is. Default: 30 days. */
  trustFor?: number | undefined;
  /** The registered names of strategies that need no second factor. Default: none. */
  except?: readonly string[] | undefined;
  /** Gets each sign-up, sign-in, change, failure and error. No request waits for it. Default: none. */
  onEvent?: ((event: AccountsEvent<Id>) => unknown) | undefined;
  /** The bcrypt cost, from 4 to 18. Default: 12. */
  cost?: number | undefined;
  /**
   * Checks the password of a user who has no bcrypt hash. `user` has the fields of `req.user`, and
   * the `passwordHash` that you gave to `add`. A match is then stored as a bcrypt hash. By default
   * only bcrypt hashes match.
   */
  compareImported?:
    ((password: string, user: User & { passwordHash: string }) => Awaitable<boolean>) | undefined;
  /** With `false`, nothing limits passwords, mails or sign-ups. It is for tests. Default: on. */
  throttle?: false | undefined;
}

/** The checked options, with their defaults. */
export interface Settings extends AccountsOptions<object> {
  secret: Uint8Array[];
  providers: ProviderOption[];
  passwords: boolean;
  totp: boolean;
  emailCodes: boolean;
  passkeys: { rpID: string | undefined; origins: string[] } | undefined;
  usernames: boolean;
  fields: Field[];
  home: string;
  pages: PagesOptions | false;
  lifetime: number;
}
