import { createHash } from 'node:crypto';
import { checkOptions, flag, must, optional, text, type OptionCheck } from '../core/options.js';

export const MAX_NAME_LENGTH = 255;

/** An account that exists at all of the mock's providers. */
export interface MockUser {
  /**
   * What to type on the sign-in page, or to give as `loginHint`. It must be unique, and have at
   * most 255 characters. The `email` also works there.
   */
  username: string;
  /**
   * The account's ID. GitHub and GitLab derive a number from one that is not all digits. By default
   * it is derived from `username`, and stays the same after a restart.
   */
  id?: string | number;
  /** The full name, or `null` for none. Default: the `username`. */
  name?: string | null;
  /** The first name. Default: none. */
  givenName?: string;
  /** The last name. Default: none. */
  familyName?: string;
  /**
   * The e-mail address, or `null` for none. Default: `<username>@mail.example`, or the `username`
   * if that is an address.
   */
  email?: string | null;
  /** Whether the provider calls the address verified. Default: true. */
  emailVerified?: boolean;
  /** The URL of a picture. Default: none. */
  avatar?: string;
  /** The Google Workspace domain, sent as the `hd` claim. Default: none. */
  hostedDomain?: string;
  /** The GitHub organizations that the user is a member of. Default: none. */
  organizations?: readonly string[];
  /** The GitHub organizations whose invitation the user has not accepted. Default: none. */
  pendingOrganizations?: readonly string[];
  /** GitHub teams, as `'org/slug'`. The user joins each team's organization too. Default: none. */
  teams?: readonly string[];
  /**
   * GitLab groups, as full paths. A member also gets the subgroups that other users list. This is
   * the OpenID provider's `groups` claim too. Default: none.
   */
  groups?: readonly string[];
}

/** The configured users, and anyone else who is asked for. */
export class Users {
  readonly configured: MockUser[];

  constructor(users: readonly MockUser[] = []) {
    this.configured = users.map(withDefaults);
  }

  /** Finds a configured user, or derives one from the name, so that nothing has to be stored. */
  named(name: string): MockUser {
    return (
      this.configured.find(({ username }) => username === name) ??
      this.configured.find(({ email }) => email === name) ??
      withDefaults({ username: name })
    );
  }
}

function withDefaults(user: MockUser): MockUser {
  const { username } = user;
  const email = /^[^@\s]+@[^@\s]+$/.test(username) ? username : `${username}@mail.example`;
  return { name: username, email, emailVerified: true, ...user };
}

// Apps keep these IDs in their development databases, so never change how they are derived.
function digitsFrom(seed: string, count: number): bigint {
  const least = 10n ** BigInt(count - 1);
  return least + (BigInt(`0x${createHash('sha256').update(seed).digest('hex')}`) % (9n * least));
}

/** A `sub` claim. A derived one has 21 digits, like Google's, and so is too long for a number. */
export function subjectOf({ id, username }: MockUser): string {
  return String(id ?? digitsFrom(username, 21));
}

/** An ID at GitHub or GitLab. A derived one is a safe integer. */
export function numberOf({ id, username }: MockUser): bigint {
  return /^\d+$/.test(String(id)) ? BigInt(String(id)) : digitsFrom(String(id ?? username), 15);
}

/** Checks the `users` option. */
export function userList(value: unknown): MockUser[] {
  must(Array.isArray(value), "must be a list, such as [{ username: 'ada' }]");
  const users = Array.from(value, (user: unknown, index) =>
    checkOptions<MockUser>(`startMockProvider: users[${index}]`, user, {
      username,
      id: optional(id),
      name: optional(textOrNull),
      givenName: optional(text),
      familyName: optional(text),
      email: optional(textOrNull),
      emailVerified: optional(flag),
      avatar: optional(text),
      hostedDomain: optional(text),
      organizations: namesLike(/^[^/\s]+$/, 'acme'),
      pendingOrganizations: namesLike(/^[^/\s]+$/, 'acme'),
      teams: namesLike(/^[^/\s]+\/[^/\s]+$/, 'acme/staff'),
      groups: namesLike(/\S/, 'acme/staff'),
    }),
  );
  const names = new Set(users.map((user) => user.username));
  must(names.size === users.length, 'has two users with the same username');
  return users;
}

function username(value: unknown): string {
  const name = text(value);
  must(name.length <= MAX_NAME_LENGTH, `must have at most ${MAX_NAME_LENGTH} characters`);
  return name;
}

function id(value: unknown): string | number {
  if (typeof value !== 'number') return text(value);
  must(Number.isSafeInteger(value) && value >= 0, 'must be a string, or a safe integer from 0');
  return value;
}

function textOrNull(value: unknown): string | null {
  return value === null ? null : text(value);
}

function namesLike(form: RegExp, example: string): OptionCheck<string[] | undefined> {
  const fits = (name: unknown): name is string => typeof name === 'string' && form.test(name);
  return optional((value) => {
    must(Array.isArray(value) && value.every(fits), `must be a list, such as ['${example}']`);
    return [...value];
  });
}
